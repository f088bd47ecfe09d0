# A grouping's column in the core's matrix. Its codes are those of the fitted levels, then one for
# the population, and then any number that stand for new levels.

# Effects need several groups, but `ar1()` may have one series.
grouping_levels <- function(x, label, has_effects) {
  levels <- group_labels(unique(x))
  levels <- levels[!duplicated(group_keys(levels))]
  check_limit(length(levels), "groups", paste("groups in", quote_name(label)), "Use fewer.")
  if (has_effects && length(levels) < 2L) {
    abort_mlabs(
      "data", "All the fitted rows are in one group of ", quote_name(label), ". Leave its term out."
    )
  }
  levels
}

# Any text may label a group, but a slip of spelling splits one in two.
grouping_fault <- function(x) {
  values <- distinct_text(x)
  values <- values[!duplicated(group_keys(values))]
  if (length(values) > 0L) spelling_fault(x, values, searchable(values))
}

# A row with no group is in a new one. A new level's code follows from its label alone, so that its
# draws do not depend on the other rows.
encode_grouping <- function(x, levels, name) {
  labels <- group_labels(x)
  codes <- as.double(match_groups(labels, levels))
  keys <- group_keys(labels[is.na(codes)])
  new <- unique(keys)
  unseen <- unique(labels[is.na(codes) & !is.na(labels)])
  hint <- if (length(unseen) > 0L) respelling(unseen, levels) %or% renumbering(unseen, levels)
  if (!is.null(hint)) {
    warn_mlabs("new_level", "Some groups of ", quote_name(name), " are taken to be new", hint, ".")
  }
  hashes <- vapply(new, hash_text, 1, USE.NAMES = FALSE)
  codes[is.na(codes)] <- length(levels) + 2 + hashes[match(keys, new)]
  codes
}

hash_text <- function(text) {
  Reduce(function(hash, byte) (hash * 65599 + byte) %% 2147483647, as.double(charToRaw(text)), 0)
}
