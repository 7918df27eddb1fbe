package dev.marketloop.models.choice.data;

import dev.marketloop.table.Table;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Matches a wide file's headers, such as price.dannon or TRAIN_TT, to its choices. */
final class WideHeaders {
    /** A word and then a number or a letter, as in choice1 or Option B. */
    private static final Pattern PREFIXED = Pattern.compile("(\\p{L}\\D*)(\\d+)|(\\p{L}.*[ _.-])(\\p{L})");

    /** A column that holds one alternative's values of {@code stem}. */
    record Header(String name, String stem, String alternative) {}

    private WideHeaders() {}

    /** A header as one of these stems, by their plain forms, and an alternative. The longest stem counts. */
    static Optional<Header> split(String header, Map<String, String> stems, String separator, boolean stemFirst) {
        for (int length = header.length() - separator.length() - 1; length > 0; length--) {
            int at = stemFirst ? length : header.length() - length - separator.length();
            if (header.regionMatches(true, at, separator, 0, separator.length())) {
                String left = header.substring(0, at);
                String right = header.substring(at + separator.length());
                String stem = stems.get(Table.plain(stemFirst ? left : right));
                if (stem != null) {
                    return Optional.of(new Header(header, stem, stemFirst ? right : left));
                }
            }
        }
        return Optional.empty();
    }

    /** Those of the headers that belong to an alternative, which is spelt as in the choices. */
    static List<Header> find(List<String> names, Map<String, String> stems, String separator, List<String> choices) {
        List<Header> stemFirst = read(names, stems, separator, choices, true);
        List<Header> stemLast = read(names, stems, separator, choices, false);
        boolean last = chosen(stemLast, choices) > chosen(stemFirst, choices)
                || (stemFirst.isEmpty()
                        && stemLast.stream().anyMatch(header -> !header.stem.equals(ChoiceTables.AVAILABLE)));
        return last ? stemLast : stemFirst;
    }

    private static List<Header> read(
            List<String> names, Map<String, String> stems, String separator, List<String> choices, boolean stemFirst) {
        return names.stream()
                .flatMap(name -> split(name, stems, separator, stemFirst).stream())
                .map(header -> new Header(
                        header.name,
                        header.stem,
                        choices.contains(header.alternative)
                                ? header.alternative
                                : choices.stream()
                                        .filter(label -> Table.plain(label).equals(Table.plain(header.alternative)))
                                        .findFirst()
                                        .orElse(header.alternative)))
                .toList();
    }

    private static long chosen(List<Header> headers, List<String> choices) {
        return headers.stream()
                .filter(header -> choices.contains(header.alternative))
                .count();
    }

    /** The choices without the word that most put before their alternative, unless some name it plainly. */
    static List<String> withoutPrefix(List<String> choices, Collection<String> alternatives) {
        if (!Collections.disjoint(choices, alternatives)) {
            return choices;
        }
        Map<String, String> prefixes = new HashMap<>();
        for (String choice : choices) {
            Matcher parts = PREFIXED.matcher(choice);
            int word = parts.matches() ? parts.group(1) == null ? 3 : 1 : 0;
            if (word > 0 && alternatives.contains(parts.group(word + 1))) {
                prefixes.put(choice, parts.group(word));
            }
        }
        List<String> all = new ArrayList<>(prefixes.values());
        String usual = all.stream()
                .sorted()
                .max(Comparator.comparingInt(prefix -> Collections.frequency(all, prefix)))
                .orElse("");
        return choices.stream()
                .map(choice -> usual.equals(prefixes.get(choice)) ? choice.substring(usual.length()) : choice)
                .toList();
    }
}
