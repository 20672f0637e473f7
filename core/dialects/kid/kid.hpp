#pragma once

#include <string_view>

#include "ir/ir.hpp"
#include "xml/style.hpp"

namespace tympan::kid {

/// Lowers a Kid template to a module. Its functions are `__body__`, one for each `py:def`, and for the
/// Nth `py:match` `__matchN__` and `__testN__`. These properties describe the latter:
///
///     "matches"    how many there are
///     "tags N"     the only tags that can match, one to a line, if that is known
///     "decided N"  present if the tag alone decides
///     "element N"  present if `item` must be a real Element, and not just a view of recorded events
ir::Module parse(std::string_view source, xml::Target target);

}  // namespace tympan::kid
