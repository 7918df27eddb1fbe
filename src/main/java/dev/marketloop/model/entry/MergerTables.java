package dev.marketloop.model.entry;

import dev.marketloop.model.Exhibit;
import dev.marketloop.model.Value;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** A merger's answer, laid out for reading. */
record MergerTables(MergerTerms terms, Value answer) {
    private static final List<String> CHANGES = List.of("price", "profit", "entrants", "consumer surplus");

    List<Exhibit> all() {
        boolean responds = answer.at("firms") instanceof Value.Fields;
        Value main = responds ? answer : answer.at(MergerQuestion.EXOGENOUS);
        Exhibit groups = new Exhibit.Rows(
                "Changes by who was there before",
                heads("markets", CHANGES),
                List.of(
                        row("that had a firm", main.at("served"), Effect.CHANGES),
                        row("that had none", main.at("new"), Effect.CHANGES)));
        return responds ? List.of(versions(), groups, firms(main), transitions()) : List.of(versions(), firms(main));
    }

    private Exhibit versions() {
        Map<String, Value> versions = new LinkedHashMap<>();
        versions.put("entry responds", answer);
        if (terms.channels().size() > 1) {
            terms.channels().forEach(name -> versions.put(name + " alone", answer.at(MergerQuestion.CHANNELS, name)));
        }
        versions.put("entry held fixed", answer.at(MergerQuestion.FIXED_ENTRY));
        versions.put("exogenous", answer.at(MergerQuestion.EXOGENOUS));
        return new Exhibit.Rows(
                "Changes in the mean market",
                heads("version", CHANGES),
                versions.entrySet().stream()
                        .filter(version -> version.getValue().at("firms") instanceof Value.Fields)
                        .map(version -> row(version.getKey(), version.getValue(), Effect.CHANGES))
                        .toList());
    }

    private static Exhibit firms(Value main) {
        List<List<Value>> rows = new ArrayList<>();
        if (main.at("firms") instanceof Value.Fields firms) {
            firms.fields().forEach((name, firm) -> rows.add(row(name, firm, List.of("entry", "price"))));
        }
        return new Exhibit.Rows("Changes for each firm", List.of("firm", "chance of entry", "price"), rows);
    }

    private Exhibit transitions() {
        List<String> labels = List.of(
                "both", terms.firms().get(0) + " only", terms.firms().get(1) + " only", "others only", "nobody");
        return new Exhibit.Rows(
                "Who is in after the merger, as shares of each row's markets",
                heads("before", labels),
                IntStream.range(0, labels.size())
                        .mapToObj(s -> row(
                                labels.get(s), answer.at("transitions", Effect.STRUCTURES.get(s)), Effect.STRUCTURES))
                        .toList());
    }

    private static List<String> heads(String first, List<String> rest) {
        return Stream.concat(Stream.of(first), rest.stream()).toList();
    }

    private static List<Value> row(String label, Value source, List<String> keys) {
        return Stream.<Value>concat(
                        Stream.of(new Value.Text(label)), keys.stream().map(source::at))
                .toList();
    }
}
