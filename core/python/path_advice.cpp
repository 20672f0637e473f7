#include "python/path_advice.hpp"

#include "source/text.hpp"

namespace tympan::python {

std::string_view advice_on_path(std::string_view path) {
  if (path == "None") return "write none";
  const bool is_truth = is_one_of(path, {"True", "False"});
  if (!is_truth && std::ranges::all_of(path, [](char c) { return is_name_part(c) || c == '/'; })) return "";
  const auto has = [&](std::string_view signs) { return path.find_first_of(signs) != std::string_view::npos; };
  if (path.starts_with("${")) return "a directive takes its path with no ${...} around it";
  if (trim(path) != path) return "a path is not trimmed: remove the white space";
  if (path.starts_with("not ")) return "'not' works only in conditions and boolean attributes";
  if (path.starts_with('!')) return "write 'not' and a space";
  if (has("(")) return "a path calls functions and methods by itself, with no arguments";
  if (has(".[")) return "keys and attributes are joined by '/', as in user/name";
  if (has(" |'\"") || is_truth) return "a path is not Python: put the value in the namespace";
  return "";
}

}  // namespace tympan::python
