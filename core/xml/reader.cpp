#include "xml/reader.hpp"

#include <algorithm>
#include <exception>
#include <memory>

#include "names/entities.hpp"
#include "source/budget.hpp"
#include "source/limits.hpp"
#include "xml/expansion.hpp"
#include "xml/expat.hpp"
#include "xml/html_reader.hpp"
#include "xml/prolog.hpp"
#include "xml/resolver.hpp"

namespace tympan::xml {
namespace {

std::uint32_t narrow(std::size_t offset) { return static_cast<std::uint32_t>(offset); }

/// `decoded` with anchors into `raw`, the text at `origin` that it came from.
Decoded aligned(std::string_view decoded, std::string_view raw, std::size_t origin, bool has_references) {
  Decoded result{std::string(decoded), {{0, narrow(origin)}}};
  std::string_view rest = decoded;
  for (Cursor cursor(raw); !cursor.at_end() && !rest.empty();) {
    if (has_references && cursor.at("&")) {
      // An entity of the template's own may be longer than one character, which shifts later columns a little.
      cursor.seek(raw.find(';', cursor.position()));
      take_utf8(rest);
    } else if (cursor.at("\r\n")) {
      cursor.advance();
      rest.remove_prefix(1);
    } else {
      cursor.advance();
      rest.remove_prefix(1);
      continue;
    }
    cursor.advance();
    result.anchors.push_back({narrow(decoded.size() - rest.size()), narrow(origin + cursor.position())});
  }
  if (!rest.empty()) result.anchors.push_back({narrow(decoded.size()), narrow(origin + raw.size())});
  return result;
}

/// The cure for a character that cannot stand in a start tag, if `before` ends in one, outside its values.
std::string hint_in_tag(std::string_view before) {
  const std::size_t begin = before.rfind('<');
  if (begin == std::string_view::npos || begin + 1 == before.size() || !is_name_start(before[begin + 1])) return "";
  const std::string_view tag = before.substr(begin);
  char quote = '\0';
  for (const char c : tag) {
    if (quote == '\0' && c == '>') return "";
    if (c == quote || (quote == '\0' && (c == '"' || c == '\''))) quote = quote == '\0' ? c : '\0';
  }
  if (quote != '\0') return "";
  if (tag.ends_with('"') || tag.ends_with('\'')) {
    return "that quote ends the value: inside one, use the other kind; between two attributes, put a space";
  }
  const std::string_view words = trim(tag);
  if (words.ends_with('=')) return "put the value in quotes";
  const std::size_t space = words.find_last_of(" \t\r\n");
  if (space == std::string_view::npos || !is_local_name(words.substr(space + 1))) return "";
  return concat({"every attribute needs a value, such as ", words.substr(space + 1), "=\"\""});
}

/// The cure for an invalid token at `position`, or "".
std::string hint_for_token(std::string_view source, std::size_t position) {
  const std::string_view before = source.substr(0, position);
  if (before.ends_with("--")) return "'--' cannot stand inside a comment";
  std::size_t word = position;
  while (word > 0 && is_name_part(source[word - 1])) --word;
  const char sign = word > 0 ? source[word - 1] : '\0';
  if (sign == '&') return "write &amp; for '&'";
  if (source.substr(position).starts_with('<') || (sign == '<' && word == position)) return "write &lt; for '<'";
  return hint_in_tag(before);
}

/// Feeds expat the source inside a wrapper element, so that a fragment parses too.
/// Namespaces are resolved here, because expat would lose the order and the places of their declarations.
class Reader {
 public:
  Reader(std::string_view source, const ReadOptions& options)
      : source_(source),
        options_(options),
        resolver_(options, false),
        allowance_((source.size() * 8) + limits::entity_expansion) {
    XML_SetUserData(expat_.get(), this);
    XML_SetElementHandler(expat_.get(), handler<&Reader::start>, handler<&Reader::end>);
    XML_SetCharacterDataHandler(expat_.get(), handler<&Reader::text>);
    XML_SetCdataSectionHandler(expat_.get(), handler<&Reader::start_cdata>, handler<&Reader::end_cdata>);
    XML_SetCommentHandler(expat_.get(), handler<&Reader::comment>);
    XML_SetProcessingInstructionHandler(expat_.get(), handler<&Reader::instruction>);
    XML_SetEntityDeclHandler(expat_.get(), handler<&Reader::entity>);
    XML_SetSkippedEntityHandler(expat_.get(), handler<&Reader::skipped_entity>);
    XML_SetParamEntityParsing(expat_.get(), XML_PARAM_ENTITY_PARSING_ALWAYS);
  }

  std::vector<Node> read(const Prolog& prolog) {
    check_expansion(source_, prolog, allowance_);
    const bool has_html_doctype = to_lower(prolog.doctype).find("html") != std::string::npos;
    add_input("<!DOCTYPE _ [", 0);
    add_source(prolog.internal_subset);
    if (has_html_doctype || options_.accepts_html || !options_.html_entities_need_doctype) {
      add_input(declare_html_entities(source_, options_.accepts_html), 0);
    }
    add_input("]><_>", 0);
    add_source(prolog.between);
    add_source(prolog.rest);
    wrapper_end_ = input_.size();
    add_input("</_>", source_.size());
    if (XML_Parse(expat_.get(), input_.data(), static_cast<int>(input_.size()), 1) != XML_STATUS_OK) {
      if (failure_) std::rethrow_exception(failure_);
      throw parse_error();
    }
    return std::move(open_.front().children);
  }

 private:
  /// No exception may pass through expat's frames.
  template <auto Method, typename... Arguments>
  static void handler(void* data, Arguments... arguments) {
    auto& reader = *static_cast<Reader*>(data);
    if (reader.failure_) return;
    try {
      (reader.*Method)(arguments...);
    } catch (...) {
      reader.failure_ = std::current_exception();
      XML_StopParser(reader.expat_.get(), XML_FALSE);
    }
  }

  void add_input(std::string_view text, std::size_t origin) {
    pieces_.push_back({narrow(input_.size()), narrow(origin)});
    input_ += text;
  }
  void add_source(std::string_view part) {
    if (!part.empty()) add_input(part, static_cast<std::size_t>(part.data() - source_.data()));
  }

  [[nodiscard]] std::size_t input_offset() const {
    return static_cast<std::size_t>(std::max<XML_Index>(XML_GetCurrentByteIndex(expat_.get()), 0));
  }
  /// The source, from the start of the current event on.
  [[nodiscard]] Cursor here() const {
    Cursor cursor(source_);
    cursor.seek(Cursor(input_, pieces_).span(input_offset(), input_offset()).begin);
    return cursor;
  }
  [[nodiscard]] Span event_span() const {
    const std::size_t begin = here().position();
    const auto length = static_cast<std::size_t>(XML_GetCurrentByteCount(expat_.get()));
    return {narrow(begin), narrow(std::min(begin + length, source_.size()))};
  }

  void spend(std::size_t bytes) {
    if (bytes > allowance_) throw SyntaxError("entities expand to too much text", event_span());
    allowance_ -= bytes;
  }

  Node& add(Node::Kind kind) {
    spend(8);
    joins_text_ = false;
    const Span span = event_span();
    limits::Budget::spend(1, span);
    return open_.back().children.emplace_back(Node{kind, span});
  }

  /// Reads the place of an attribute from the tag's own text, which expat has checked.
  static Attribute locate_attribute(Cursor& tag, std::string_view name, std::string_view value, Span element) {
    tag.skip_space();
    const std::size_t begin = tag.position();
    // A tag from an entity, or a default from the DTD, has no place of its own.
    if (!tag.accept(name)) return {nullptr, element, aligned(value, "", element.begin, false)};
    const Span span = tag.span_since(begin);
    tag.take_while([](char c) { return c != '"' && c != '\''; });
    const char quote = tag.peek();
    tag.advance();
    const std::size_t origin = tag.position();
    const std::string_view raw = tag.take_while([&](char c) { return c != quote; });
    tag.advance();
    return {nullptr, span, aligned(value, raw, origin, true)};
  }

  void start(const char* name, const char** attributes) {
    if (open_.empty()) {
      open_.emplace_back();
      return;
    }
    Cursor tag = here();
    const std::size_t begin = tag.position();
    tag.advance();
    tag.accept(name);
    Node node{Node::Kind::Element, tag.span_since(begin)};
    std::vector<std::string_view> names;
    std::size_t count = 0;
    while (attributes[2 * count] != nullptr) ++count;
    names.reserve(count);
    node.attributes.reserve(count);
    limits::Budget::spend(1, node.span);
    spend(8);
    for (const char** each = attributes; *each != nullptr; each += 2) {
      const std::string_view spelling = names.emplace_back(each[0]);
      limits::Budget::spend(1, node.span);
      spend(node.attributes.emplace_back(locate_attribute(tag, spelling, each[1], node.span)).text.value.size());
    }
    resolver_.open(node, name, names);
    joins_text_ = false;
    open_.push_back(std::move(node));
  }

  void end(const char* /*name*/) {
    if (open_.size() == 1) {
      if (input_offset() != wrapper_end_) throw SyntaxError("this end tag closes nothing", event_span());
      return;
    }
    if (input_offset() == wrapper_end_ && XML_GetCurrentByteCount(expat_.get()) > 0) throw unclosed(open_.back());
    Node element = std::move(open_.back());
    open_.pop_back();
    resolver_.close();
    joins_text_ = false;
    open_.back().children.push_back(std::move(element));
  }

  void text(const char* characters, int length) {
    spend(static_cast<std::size_t>(length));
    Node& node = joins_text_ ? open_.back().children.back() : add(Node::Kind::Text);
    const Span span = event_span();
    // Expat reports each line alone. Only a piece that does not follow on from the last needs an anchor.
    std::vector<Anchor>& anchors = node.text.anchors;
    const std::uint32_t offset = narrow(node.text.value.size());
    if (anchors.empty() || anchors.back().origin + (offset - anchors.back().offset) != span.begin) {
      anchors.push_back({offset, span.begin});
    }
    node.text.value.append(characters, static_cast<std::size_t>(length));
    // An entity's text must not reach past its reference.
    if (narrow(length) > span.end - span.begin) anchors.push_back({narrow(node.text.value.size()), span.end});
    node.span.end = span.end;
    joins_text_ = true;
  }

  void start_cdata() {
    if (!options_.keeps_cdata) return;
    add(Node::Kind::CData);
    joins_text_ = true;
  }
  void end_cdata() { joins_text_ = joins_text_ && !options_.keeps_cdata; }

  void comment(const char* text) {
    if (open_.empty()) return;
    Cursor raw = here();
    raw.accept("<!--");
    spend((add(Node::Kind::Comment).text = aligned(text, raw.rest(), raw.position(), false)).value.size());
  }

  void instruction(const char* target, const char* data) {
    if (open_.empty()) return;
    Cursor raw = here();
    raw.accept("<?");
    raw.accept(target);
    // Expat drops the white space before the data. Code needs it, as the indentation of its first line.
    const std::size_t space = raw.position();
    raw.skip_space();
    Node& node = add(Node::Kind::Instruction);
    node.name = std::make_shared<const Name>("", "", target);
    node.text = aligned(data, raw.rest(), raw.position(), false);
    node.leading_space = raw.since(space);
    spend(node.text.value.size());
  }

  void entity(const char* name, int is_parameter, const char* value, int /*length*/, const char* /*base*/,
              const char* /*system*/, const char* /*public_id*/, const char* /*notation*/) {
    if (value == nullptr)
      throw SyntaxError(concat({"'", name, "' is an external entity, and those are refused"}), event_span());
    // With one in use, expat would drop undeclared entities from attributes without a word.
    if (is_parameter != 0) skipped_entity(name, is_parameter);
  }

  void skipped_entity(const char* name, int /*is_parameter*/) {
    throw SyntaxError(concat({"'", name, "' is a parameter entity, and those are refused"}), event_span());
  }

  [[nodiscard]] SyntaxError wrong_end_tag(Cursor cursor) const {
    if (input_offset() >= wrapper_end_) return unclosed(open_.back());
    const std::size_t begin = cursor.position();
    const std::string_view name = cursor.take_while([](char c) { return c != '>' && !is_space(c); });
    return mismatch(source_, open_.size() > 1 ? &open_.back() : nullptr, name, cursor.span_since(begin));
  }

  /// For an entity in an attribute, expat points at the tag.
  void seek_undefined_entity(Cursor& tag) const {
    const std::size_t end = source_.find('<', tag.position() + 1);
    for (std::size_t at = source_.find('&', tag.position()); at < end; at = source_.find('&', at + 1)) {
      const std::string_view name = source_.substr(at + 1, source_.find(';', at) - at - 1);
      if (name.starts_with('#') || is_one_of(name, {"amp", "lt", "gt", "quot", "apos"})) continue;
      if (input_.find(concat({"<!ENTITY ", name, " "})) != std::string::npos) continue;
      tag.seek(at);
      return;
    }
  }

  [[nodiscard]] SyntaxError parse_error() const {
    const XML_Error code = XML_GetErrorCode(expat_.get());
    if (code == XML_ERROR_NO_MEMORY) throw std::bad_alloc();
    Cursor cursor = here();
    if (code == XML_ERROR_TAG_MISMATCH) return wrong_end_tag(cursor);
    if (code == XML_ERROR_UNDEFINED_ENTITY && cursor.at("<")) seek_undefined_entity(cursor);
    const std::size_t begin = cursor.position();
    if (code == XML_ERROR_UNDEFINED_ENTITY && cursor.at("&")) {
      const std::string_view reference = cursor.take_while([](char c) { return c != ';'; });
      const bool is_html = !declare_html_entities(reference, false).empty();
      return {concat({"the entity ", reference, "; is not defined"}), cursor.span_since(begin),
              is_html ? "HTML's entities need an XHTML or HTML DOCTYPE" : ""};
    }
    std::string hint = code == XML_ERROR_INVALID_TOKEN ? hint_for_token(source_, begin) : "";
    if (code == XML_ERROR_UNCLOSED_TOKEN && cursor.at("<!--")) hint = "end the comment with -->";
    if (code == XML_ERROR_UNCLOSED_TOKEN && cursor.at("<?")) hint = "end the instruction with ?>";
    return {concat({"bad XML: ", XML_ErrorString(code)}), cursor.span(begin, std::min(begin + 1, source_.size())),
            hint};
  }

  std::string_view source_;
  const ReadOptions& options_;
  ExpatPtr expat_ = new_expat();
  std::string input_;
  std::vector<Anchor> pieces_;
  std::size_t wrapper_end_ = 0;
  std::vector<Node> open_;
  Resolver resolver_;
  std::size_t allowance_;
  bool joins_text_ = false;
  std::exception_ptr failure_;
};

void insert_verbatim(std::string_view source, std::vector<Node>& nodes, Node::Kind kind, std::string_view text) {
  if (text.empty()) return;
  const auto begin = narrow(static_cast<std::size_t>(text.data() - source.data()));
  // Text on both sides of a DOCTYPE has become one node.
  auto next = std::ranges::find_if(nodes, [&](const Node& node) { return node.span.end > begin; });
  if (next != nodes.end() && next->span.begin < begin) {
    Node before{Node::Kind::Text, next->span};
    const auto after = std::ranges::find_if(next->text.anchors, [&](Anchor anchor) { return anchor.origin > begin; });
    const std::uint32_t cut = after == next->text.anchors.end() ? 0 : after->offset;
    before.text = {next->text.value.substr(0, cut), {next->text.anchors.front()}};
    next->text.value.erase(0, cut);
    if (cut > 0) next->text.anchors.erase(next->text.anchors.begin(), after);
    for (Anchor& anchor : next->text.anchors) anchor.offset -= cut;
    next = nodes.insert(next, std::move(before)) + 1;
  }
  nodes.insert(next, Node{kind, {begin, begin + narrow(text.size())}, nullptr, {std::string(text), {{0, begin}}}});
}

void require_one_root(std::string_view source, const std::vector<Node>& nodes) {
  bool has_root = false;
  for (const Node& node : nodes) {
    Cursor text = node.text.cursor();
    text.skip_space();
    if (node.kind == Node::Kind::Text && !text.at_end()) text.fail("text cannot stand outside the root element");
    if (node.is_element() && std::exchange(has_root, true)) {
      throw SyntaxError("a document can have only one root element", node.span);
    }
  }
  if (!has_root) throw SyntaxError("there is no root element", {narrow(source.size()), narrow(source.size())});
}

/// Well-formed XML keeps its meaning. Entities of the document's own are XML's alone.
std::vector<Node> read_content(std::string_view source, const Prolog& prolog, const ReadOptions& options) {
  const std::size_t budget = limits::Budget::left();
  try {
    return Reader(source, options).read(prolog);
  } catch (const SyntaxError& error) {
    limits::Budget::restore(budget);
    if (options.accepts_html && prolog.internal_subset.empty()) return read_html(source, prolog, options);
    if (options.language.empty() || !declares_html5(source)) throw;
    throw SyntaxError(
        error.what(), error.span(),
        concat({error.hint(), error.hint().empty() ? "" : "; ", "to read it as HTML, choose the output method html5"}));
  }
}

}  // namespace

std::vector<Node> read(std::string_view source, const ReadOptions& options) {
  if (source.size() > limits::source_bytes) throw SyntaxError("the XML is larger than 64 MB", {});
  const Prolog prolog = split_prolog(source);
  std::vector<Node> nodes = read_content(source, prolog, options);
  insert_verbatim(source, nodes, Node::Kind::Doctype, prolog.doctype);
  insert_verbatim(source, nodes, Node::Kind::Declaration, prolog.declaration);
  if (!options.is_fragment) require_one_root(source, nodes);
  return nodes;
}

bool is_html_name(std::string_view name) {
  const auto is_allowed = [](char c) {
    return c > ' ' && c < '\x7f' && std::string_view("\"'<>/=&`").find(c) == std::string_view::npos;
  };
  return (!name.empty() && std::ranges::all_of(name, is_allowed)) || is_local_name(name);
}

bool is_local_name(std::string_view name) {
  const auto is_allowed = [](char c) { return is_name_part(c) || c == '-' || c == '.' || !is_ascii(c); };
  if (name.empty() || !std::ranges::all_of(name, is_allowed)) return false;
  if (std::ranges::all_of(name, is_ascii)) return is_name_start(name.front());
  const std::string tag = concat({"<", name, "/>"});
  return XML_Parse(new_expat().get(), tag.data(), static_cast<int>(tag.size()), 1) == XML_STATUS_OK;
}

}  // namespace tympan::xml
