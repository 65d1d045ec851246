// The files of web/, and Chart.js, as embed.cmake builds them into the program.

#ifndef BMS_SERVER_PAGE_ASSETS_H_
#define BMS_SERVER_PAGE_ASSETS_H_

#include <string_view>
#include <vector>

namespace bms::server {

struct Asset {
  std::string_view name;
  std::string_view bytes;
};

std::vector<Asset> PageAssets();

}  // namespace bms::server

#endif  // BMS_SERVER_PAGE_ASSETS_H_
