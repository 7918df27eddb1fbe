package dev.marketloop.models.oligopoly.question;

import dev.marketloop.input.Setting;
import dev.marketloop.input.Spelling;
import dev.marketloop.model.answer.ListedUnit;
import dev.marketloop.models.oligopoly.economics.Equations;
import dev.marketloop.table.Ids;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;

/** One of a question's {@code firms}. */
record ListedFirm(String name, int owner, double base, double cost, ListedUnit columns) {
    static List<ListedFirm> parse(Setting list, Equations equations, int most, boolean withBase) {
        if (list.items().isEmpty() || list.items().size() > most) {
            throw list.refuse(
                    "an equilibrium takes 1 to " + most + " firms",
                    "List them, as in firms: [{firm: a, " + (withBase ? "base: 300, " : "") + "cost: 1.0}]");
        }
        // Columns of the other equations are harmless, so a list of firms can serve several specs.
        List<String> allowed = Stream.of(
                        withBase ? List.of("firm", "owner", "base", "cost") : List.of("firm", "owner", "cost"),
                        ListedUnit.keys(equations.formulas(), equations.columns()))
                .flatMap(List::stream)
                .toList();
        Set<String> names = new HashSet<>();
        Ids owners = new Ids();
        List<ListedFirm> firms = new ArrayList<>();
        for (Setting firm : list.items()) {
            String name = firm.allow(allowed).get("firm").text();
            if (!names.add(name)) {
                throw firm.get("firm")
                        .refuse(
                                "firm " + Spelling.quote(name) + " is listed twice",
                                "Give each its own name, and the same 'owner' if they share one");
            }
            firms.add(new ListedFirm(
                    name,
                    owners.code(firm.get("owner").text(name)),
                    firm.get("base").nonNegative(0),
                    firm.get("cost").nonNegative(),
                    new ListedUnit(firm, equations.formulas(), equations.utility())));
        }
        return firms;
    }
}
