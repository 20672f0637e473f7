#pragma once

#include <expat.h>

#include <memory>
#include <new>

namespace tympan::xml {

using ExpatPtr = std::unique_ptr<XML_ParserStruct, decltype(&XML_ParserFree)>;

inline ExpatPtr new_expat() {
  ExpatPtr expat(XML_ParserCreate("UTF-8"), XML_ParserFree);
  if (!expat) throw std::bad_alloc();
  return expat;
}

}  // namespace tympan::xml
