#pragma once

#include <string_view>
#include <vector>

#include "xml/prolog.hpp"
#include "xml/reader.hpp"

namespace tympan::xml {

/// The nodes of HTML as people write it, without its declaration and DOCTYPE. Unlike a browser, it closes no element
/// by itself: all but the void ones need their end tags.
std::vector<Node> read_html(std::string_view source, const Prolog& prolog, const ReadOptions& options);

}  // namespace tympan::xml
