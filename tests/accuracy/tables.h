// The tables of docs/accuracy.md. Each function prints one in Markdown.

#ifndef BMS_TESTS_ACCURACY_TABLES_H_
#define BMS_TESTS_ACCURACY_TABLES_H_

#include <array>
#include <string_view>
#include <utility>

#include "bms/detect.h"
#include "bms/simulate.h"

namespace bms {

inline constexpr std::array kProfiles = {Profile::kPaper, Profile::kRobust};
inline constexpr auto kNoises =
    std::to_array<std::pair<Noise, std::string_view>>(
        {{Noise::kNormal, "normal"},
         {Noise::kStudent, "t(5)"},
         {Noise::kLognormal, "log-normal"},
         {Noise::kPoisson, "Poisson(3)"},
         {Noise::kCorrelated, "correlated (0.7)"},
         {Noise::kSpiked, "1% spikes"}});

// Prints a title, and the head of a table with the columns "a | b | c".
void StartTable(std::string_view title, std::string_view columns);

// The experiments of Jiang & Yin.
void PrintTableOne();
void PrintTableTwo();
void PrintWindows();
void PrintPriors();
void PrintOnlineSingle();
void PrintOnlineMultiple();

// Ours.
void PrintNoiseAlone();
void PrintDays();
void PrintShapes();
void PrintCounts();
void PrintStreams();
void PrintChannels();

}  // namespace bms

#endif  // BMS_TESTS_ACCURACY_TABLES_H_
