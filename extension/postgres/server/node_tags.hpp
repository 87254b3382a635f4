#pragma once

#include <algorithm>
#include <array>
#include <string_view>
#include <utility>

// After the C++ headers.
#include "server/headers.hpp"

// Whether a node is of a given struct. The server's castNode pastes T_ before the struct's name, which a
// template cannot do. So the names of both are read from the compiler's own names of functions, and no list
// needs upkeep.

namespace ballpark::postgres {

// "Var" from "... [with T = Var]", and from "... [T = Var]".
constexpr std::string_view template_argument_in(std::string_view function) {
  const size_t start = function.rfind("= ") + 2;
  return function.substr(start, function.size() - 1 - start);
}

template <class T>
constexpr auto struct_name() {
  return template_argument_in(__PRETTY_FUNCTION__);
}

template <NodeTag tag>
constexpr auto tag_name() {
  return template_argument_in(__PRETTY_FUNCTION__).substr(std::string_view("T_").size());
}

// By tag. Every supported server has more than 256 tags and fewer than 512, so each number is in the enum's
// range.
inline constexpr auto node_names = []<size_t... tags>(std::index_sequence<tags...>) {
  return std::array<std::string_view, sizeof...(tags)>{tag_name<static_cast<NodeTag>(tags)>()...};
}
(std::make_index_sequence<512>());

// T_Invalid for a struct that has no tag, and for one that other nodes start with.
constexpr NodeTag tag_of_struct(std::string_view name) {
  for (const std::string_view base :
       {"Expr", "Path", "Plan", "Scan", "Join", "PlanState", "ScanState", "JoinState"}) {
    if (name == base) return T_Invalid;
  }
  const auto found = std::ranges::find(node_names, name);
  return found == node_names.end() ? T_Invalid : static_cast<NodeTag>(found - node_names.begin());
}

// The tag of the struct that a node has, which some tags share.
inline NodeTag struct_tag_of(const void* node) {
  if (IsA(node, IntList) || IsA(node, OidList)) return T_List;
  return IsA(node, DistinctExpr) || IsA(node, NullIfExpr) ? T_OpExpr : nodeTag(node);
}

// Raises an error unless the node is null or a `T`.
template <class T>
void check_node_tag(const void* node) {
  constexpr NodeTag wanted = tag_of_struct(struct_name<std::remove_const_t<T>>());
  if (wanted == T_Invalid || node == nullptr || struct_tag_of(node) == wanted) return;
  const auto name = [](size_t tag) {
    return tag < node_names.size() ? pnstrdup(node_names[tag].data(), node_names[tag].size()) : "unknown";
  };
  elog(ERROR, "ballpark: a node of type %s was taken for one of type %s", name(nodeTag(node)), name(wanted));
}

}  // namespace ballpark::postgres
