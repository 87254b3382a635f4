# shellcheck shell=bash
# Bash completion for ballpark. Commands, flags and their choices are read from the program's own --help.

_ballpark_subcommands() {
  sed -n '/^Subcommands:/,$ s/^  \([a-z][a-z-]*\) .*/\1/p' <<<"$1"
}

# Each flag, and after it the placeholder or choices of its value if it takes one.
_ballpark_flags() {
  sed -n -E -e 's/^  (-[a-z]),(--[a-z-]+)( [^ ]+)?.*/\1\3\n\2\3/p' -e 't' -e 's/^  (--[a-z-]+)( [^ ]+)?.*/\1\2/p' <<<"$1"
}

_ballpark() {
  local current=${COMP_WORDS[COMP_CWORD]} previous=${COMP_WORDS[COMP_CWORD - 1]}
  local command=("$1") help word flag value words=
  help=$("$1" --help 2>/dev/null) || return
  for word in "${COMP_WORDS[@]:1:COMP_CWORD-1}"; do
    _ballpark_subcommands "$help" | grep -qxF -e "$word" || continue
    command+=("$word")
    help=$("${command[@]}" --help)
  done

  # An empty COMPREPLY leaves the word to readline, which completes file names.
  COMPREPLY=()
  while read -r flag value; do
    if [[ $flag == "$previous" && -n $value ]]; then
      [[ $value != *'|'* ]] || mapfile -t COMPREPLY < <(compgen -W "${value//|/ }" -- "$current")
      return
    fi
    [[ $flag != --* ]] || words+=" $flag"
  done < <(_ballpark_flags "$help")
  [[ $current == -* ]] || words=$(_ballpark_subcommands "$help")
  mapfile -t COMPREPLY < <(compgen -W "$words" -- "$current")
}

complete -o default -F _ballpark ballpark
