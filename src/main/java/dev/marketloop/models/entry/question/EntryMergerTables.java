package dev.marketloop.models.entry.question;

import static dev.marketloop.model.Unit.MONEY;
import static dev.marketloop.model.Unit.PROBABILITY;
import static dev.marketloop.model.Unit.SHARE;

import dev.marketloop.model.Presentation;
import dev.marketloop.model.TableSpec;
import dev.marketloop.model.Unit;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** The tables of a merger's answer. */
final class EntryMergerTables {
    private EntryMergerTables() {}

    static Presentation of(MergerTerms terms) {
        String first = terms.firms().get(0);
        String second = terms.firms().get(1);
        Map<String, List<String>> versions = new LinkedHashMap<>();
        versions.put("entry responds", List.of());
        terms.channels().forEach(name -> versions.put(name + " alone", List.of(EntryMergerQuestion.CHANNELS, name)));
        versions.put("entry held fixed", List.of(EntryMergerQuestion.FIXED_ENTRY));
        versions.put("exogenous", List.of(EntryMergerQuestion.EXOGENOUS));
        Map<String, List<String>> groups =
                labelled(List.of("that had a firm", "that had none"), List.of("served", "new"));
        Map<String, List<String>> structures = labelled(
                List.of("both", first + " only", second + " only", "others only", "nobody"), MergerEffect.STRUCTURES);
        String prices = "*." + MergerEffect.PRICE_BY_STRUCTURE + ".*.";
        return Presentation.of(
                "What does a merger of " + first + " and " + second
                        + " do to entry, prices and consumers? Each change is after the merger less before it. \"Exogenous\" is the usual simulation, which takes entry as given in estimation too.",
                withChanges(
                        TableSpec.of("changes", "Changes in the mean market").by("version", versions), "*."),
                withChanges(
                        TableSpec.of("groups", "Changes by who was there before")
                                .by("version", versions)
                                .by("markets", groups),
                        "*.*."),
                TableSpec.of("firms", "Changes for each firm")
                        .by("version", versions)
                        .by("firm")
                        .column("*.firms.*.entry", "entry", PROBABILITY)
                        .column("*.firms.*.price", "price", MONEY),
                TableSpec.of(
                                MergerEffect.ENTRY_BY_STRUCTURE,
                                "Changes in each firm's chance of entry, by who was in before")
                        .by("version", versions)
                        .by("firm")
                        .by("before", structures)
                        .column("*." + MergerEffect.ENTRY_BY_STRUCTURE + ".*.*", "entry", PROBABILITY)
                        .matrix()
                        .detail(),
                TableSpec.of(
                                MergerEffect.PRICE_BY_STRUCTURE,
                                "Changes in the two firms' prices, by whether both are in, before and after")
                        .by("version", versions)
                        .by("firm", labelled(terms.firms(), List.of("a", "b")))
                        .column(prices + "both.both", "both, both", MONEY)
                        .column(prices + "both.alone", "both, alone", MONEY)
                        .column(prices + "alone.both", "alone, both", MONEY)
                        .column(prices + "alone.alone", "alone, alone", MONEY)
                        .detail(),
                TableSpec.of("structures", "Who is in, before and after")
                        .by("version", versions)
                        .by("firms in", structures)
                        .column("*.structures.*.before", "markets before", SHARE)
                        .column("*.structures.*.after", "markets after", SHARE)
                        .detail(),
                TableSpec.of("transitions", "Who is in after the merger, by who was in before")
                        .by("version", versions)
                        .by("before", structures)
                        .by("after", structures)
                        .column("*.transitions.*.*", "the row's markets", SHARE)
                        .matrix()
                        .detail(),
                TableSpec.of("no_equilibrium", "Plays that are left out")
                        .by("version", versions)
                        .column("*.no_equilibrium", "with no pure equilibrium", SHARE)
                        .detail());
    }

    private static TableSpec withChanges(TableSpec table, String path) {
        return table.column(path + "price", "price", MONEY)
                .column(path + "profit", "profit", MONEY)
                .column(path + "entrants", "entrants", new Unit("firms"))
                .column(path + "consumer_surplus", "consumer surplus", MONEY);
    }

    private static Map<String, List<String>> labelled(List<String> labels, List<String> keys) {
        Map<String, List<String>> paths = new LinkedHashMap<>();
        for (int i = 0; i < keys.size(); i++) {
            paths.put(labels.get(i), List.of(keys.get(i)));
        }
        return paths;
    }
}
