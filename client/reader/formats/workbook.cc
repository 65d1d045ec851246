// An .xlsx workbook (ECMA-376): zipped XML files that name each other.

#include <filesystem>
#include <map>
#include <utility>

#include "client/reader/cells/number.h"
#include "client/reader/cells/text.h"
#include "client/reader/formats/format.h"
#include "client/reader/formats/sheet.h"
#include "common/status_macros.h"

namespace bms::reader {
namespace {

// What it takes to hold one more entry of a list, beside its text.
constexpr size_t kEntryBytes = 64;
constexpr size_t kMostSheets = 1000;

// The files that one refers to: by their ids, and by their types, as "/styles".
using Links = std::map<std::string, std::string>;

absl::StatusOr<Links> ReadLinks(Zip& zip, const std::filesystem::path& from) {
  const std::filesystem::path folder = from.parent_path();
  const std::string path = folder / "_rels" / from.filename() += ".rels";
  Links links;
  if (!zip.Has(path)) return links;
  const auto open = [&](const Element& link) {
    const std::string_view type = link["Type"];
    const size_t slash = type.rfind('/');
    if (slash == std::string_view::npos) return absl::OkStatus();
    const std::string target =
        (folder / link["Target"]).lexically_normal().relative_path();
    links[std::string(link["Id"])] = target;
    links[std::string(type.substr(slash))] = target;
    return zip.Keep(2 * (kEntryBytes + target.size()));
  };
  BMS_RETURN_IF_ERROR(zip.Walk(path, {open, nullptr}));
  return links;
}

absl::Status ReadStrings(Zip& zip, const std::string& path, Book& book) {
  std::string string;
  bool is_phonetic = false;  // A guide to pronouncing the text before it.
  const auto open = [&](const Element& element) {
    is_phonetic |= element.name == "rPh";
    return absl::OkStatus();
  };
  const auto close = [&](std::string_view name, std::string_view text) {
    if (name == "t" && !is_phonetic && string.size() < kMostCellBytes) {
      string += Unescape(text);
    }
    if (name != "si") return absl::OkStatus();
    is_phonetic = false;
    book.strings.push_back(std::exchange(string, {}));
    return zip.Keep(kEntryBytes + book.strings.back().size());
  };
  return zip.Walk(path, {open, close});
}

// For a code such as "yyyy-mm-dd hh:mm", "[h]:mm" or "0.0 \"days\"".
Shown ShownByCode(std::string_view code) {
  std::string letters;
  for (size_t i = 0; i < code.size(); ++i) {
    if (IsOneOf(Lower(code.substr(i, 3)),
                {"[h]", "[hh", "[m]", "[mm", "[s]", "[ss"})) {
      return Shown::kDuration;
    }
    if (code[i] == '"' || code[i] == '[') {
      i = std::min(code.find(code[i] == '"' ? '"' : ']', i + 1), code.size());
    } else if (code[i] == '\\' || code[i] == '_' || code[i] == '*') {
      ++i;
    } else {
      letters += Lower(code.substr(i, 1));
    }
  }
  const bool has_date = letters.find_first_of("yd") != std::string::npos;
  const bool has_clock = letters.find_first_of("hs") != std::string::npos;
  if (letters.find_first_of("#?") != std::string::npos) return Shown::kNumber;
  if (has_date) return has_clock ? Shown::kMoment : Shown::kDate;
  return has_clock ? Shown::kClock : Shown::kNumber;
}

// For the formats that the standard numbers, those of East Asia included.
Shown ShownById(size_t id) {
  if (id == 22) return Shown::kMoment;
  if (id == 46) return Shown::kDuration;
  if ((id >= 18 && id <= 21) || id == 32 || id == 33 || id == 45 || id == 47) {
    return Shown::kClock;
  }
  const bool is_date = (id >= 14 && id <= 17) || (id >= 27 && id <= 36) ||
                       (id >= 50 && id <= 58);
  return is_date ? Shown::kDate : Shown::kNumber;
}

absl::Status ReadStyles(Zip& zip, const std::string& path, Book& book) {
  std::map<size_t, Shown> custom;
  bool is_of_cells = false;
  const auto open = [&](const Element& element) {
    const size_t id = ParseWhole(element["numFmtId"]).value_or(0);
    if (element.name == "numFmt") {
      custom.emplace(id, ShownByCode(element["formatCode"]));
    } else if (element.name != "xf") {
      is_of_cells |= element.name == "cellXfs";
    } else if (is_of_cells) {
      book.styles.push_back(custom.contains(id) ? custom[id] : ShownById(id));
    }
    return zip.Keep(element.name == "numFmt" ? kEntryBytes : sizeof(Shown));
  };
  return zip.Walk(path, {open, nullptr});
}

absl::Status NoWorkbook(const Zip& zip, const std::string& path) {
  return absl::InvalidArgumentError(
      zip.Has("content.xml")
          ? "this is an OpenDocument file; save it as .xlsx or CSV"
      : path.ends_with(".bin")
          ? "this is an .xlsb workbook; save it as .xlsx or CSV"
          : "this is a zip archive that is no workbook; unpack it, or pipe one "
            "of its files through unzip -p and read -");
}

bool IsWorkbook(std::string_view start) { return start.starts_with(kZipMark); }

absl::StatusOr<std::vector<Part>> OpenWorkbook(Input& input,
                                               const Settings& settings) {
  Zip zip;
  BMS_RETURN_IF_ERROR(zip.Open(input));
  BMS_ASSIGN_OR_RETURN(auto root, ReadLinks(zip, ""));
  const std::string& path = root["/officeDocument"];
  if (!Lower(path).ends_with(".xml")) return NoWorkbook(zip, path);
  BMS_ASSIGN_OR_RETURN(auto links, ReadLinks(zip, path));

  Book book;
  std::vector<Part> sheets;
  std::vector<std::string> paths;
  const auto open = [&](const Element& element) {
    if (element.name == "workbookPr") {
      book.counts_from_1904 |= IsOneOf(element["date1904"], {"1", "true"});
    } else if (element.name == "sheet") {
      sheets.push_back({Printable(element["name"].substr(0, 200)), nullptr});
      paths.push_back(links[std::string(element["id"])]);
    }
    return sheets.size() <= kMostSheets
               ? absl::OkStatus()
               : absl::InvalidArgumentError(
                     "a workbook may have 1,000 sheets; save one as CSV");
  };
  BMS_RETURN_IF_ERROR(zip.Walk(path, {open, nullptr}));
  if (sheets.empty()) return NoWorkbook(zip, path);
  if (links.contains("/sharedStrings")) {
    BMS_RETURN_IF_ERROR(ReadStrings(zip, links["/sharedStrings"], book));
  }
  if (links.contains("/styles")) {
    BMS_RETURN_IF_ERROR(ReadStyles(zip, links["/styles"], book));
  }
  for (size_t i = 0; i < sheets.size(); ++i) {
    BMS_ASSIGN_OR_RETURN(auto grid, ReadSheet(zip, paths[i], book, settings));
    sheets[i].lines = std::move(grid);
  }
  return sheets;
}

}  // namespace

const Format kWorkbookFormat = {Format::kSheets, IsWorkbook, OpenWorkbook};

}  // namespace bms::reader
