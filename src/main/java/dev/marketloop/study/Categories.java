package dev.marketloop.study;

import dev.marketloop.formula.Formulas;
import dev.marketloop.formula.Levels;
import dev.marketloop.input.Decimals;
import dev.marketloop.input.InputException;
import dev.marketloop.input.Setting;
import dev.marketloop.input.Spelling;
import dev.marketloop.model.Specification;
import dev.marketloop.table.Table;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** The categorical columns of a program's data frames, whose order counts as {@code levels}. */
public final class Categories {
    /** A column's categories in order, and those among them that no row holds. */
    public record Order(String header, List<String> labels, Set<String> absent) {}

    private Categories() {}

    /** The study with {@code levels} for each such column that a spec uses and leaves open. {@code headers} are all of the frames'. */
    public static Study declared(Study study, List<Order> orders, List<String> headers) {
        Map<String, List<Order>> byColumn = new LinkedHashMap<>();
        for (Order order : orders) {
            refuseAsTime(study, order);
            study.estimators().stream()
                    .map(entry -> entry.fitter().binder())
                    .flatMap(binder ->
                            column(binder, order, headers).filter(column -> !binder.ordersLabels(column)).stream())
                    .findFirst()
                    .ifPresent(column -> byColumn.computeIfAbsent(column, key -> new ArrayList<>())
                            .add(order));
        }
        Setting levels = study.written().get("levels");
        for (Map.Entry<String, List<Order>> column : byColumn.entrySet()) {
            Setting slot = levels.get(column.getKey());
            List<Setting> labels =
                    merged(column.getValue()).stream().map(slot::as).toList();
            levels = labels.isEmpty() ? levels : levels.with(column.getKey(), slot.as(labels));
        }
        return byColumn.isEmpty() ? study : study.with(study.written().with("levels", levels));
    }

    /** What the spec calls this column. A name that no frame has is spread over columns, such as size.tea or age_1. */
    private static Optional<String> column(SpecBinder binder, Order order, List<String> headers) {
        String header = order.header();
        Formulas formulas = binder.written().formulas();
        Map<String, String> borrowed = binder.written().specification() instanceof Specification.BorrowsLabels own
                ? own.borrowedLabels()
                : Map.of();
        // A choice such as 'Option 1' is spelt otherwise than its alternative is in the headers.
        String name = borrowed.entrySet().stream()
                .filter(entry -> formulas.same(entry.getKey(), header)
                        && order.labels().stream()
                                .anyMatch(label -> headers.stream().anyMatch(other -> isPart(other, label))))
                .map(Map.Entry::getValue)
                .findFirst()
                .orElse(header);
        return binder.used().stream()
                .filter(used -> formulas.definition(used).isEmpty()
                        && headers.stream().noneMatch(other -> formulas.same(other, used))
                        && isPart(header, used))
                .max(Comparator.comparingInt(String::length))
                .or(() -> binder.used().stream()
                        .filter(used -> formulas.same(used, name))
                        .findFirst());
    }

    private static boolean isPart(String header, String stem) {
        String quoted = Pattern.quote(stem);
        return header.matches("(?is)" + quoted + "([^\\p{L}].*)|.*[^\\p{L}]" + quoted);
    }

    /** The labels that occur, in the one order that all these columns agree with. */
    private static List<String> merged(List<Order> parts) {
        List<String> longestFirst = parts.stream()
                .map(Order::labels)
                .sorted(Comparator.comparingInt(labels -> -labels.size()))
                .flatMap(List::stream)
                .distinct()
                .toList();
        return Stream.of(longestFirst, Levels.sorted(longestFirst))
                .filter(all -> parts.stream()
                        .allMatch(part -> all.stream()
                                .filter(Set.copyOf(part.labels())::contains)
                                .toList()
                                .equals(part.labels().stream().distinct().toList())))
                .findFirst()
                .orElseThrow(() -> new InputException(
                        "the columns "
                                + parts.stream()
                                        .map(part -> Spelling.quote(part.header()))
                                        .collect(Collectors.joining(", ")),
                        "their categories are in different orders",
                        "Give them the same categories, or list them under 'levels'"))
                .stream()
                .filter(label -> !label.isEmpty()
                        && parts.stream()
                                .anyMatch(part -> part.labels().contains(label)
                                        && !part.absent().contains(label)))
                .toList();
    }

    /** Ticks that are numbers go in the order of those, so months 11, 12 and 1 would be misread. */
    private static void refuseAsTime(Study study, Order order) {
        List<String> labels = order.labels();
        if (study.estimators().get(0).fitter().binder().written().formulas().same(order.header(), Table.TICK)
                && labels.stream().noneMatch(label -> Double.isNaN(Decimals.parse(label)))
                && !labels.equals(Levels.sorted(labels))
                && !labels.equals(labels.stream().sorted().toList())) {
            throw new InputException(
                    "the column " + Spelling.quote(order.header()),
                    "its categories are numbers in an order of their own, and ticks go by their numbers",
                    "Give the categories' codes in its place, or dates");
        }
    }
}
