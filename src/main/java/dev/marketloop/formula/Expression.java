package dev.marketloop.formula;

import dev.marketloop.input.Setting;
import dev.marketloop.input.Spelling;
import dev.marketloop.table.Column;
import dev.marketloop.table.Data;
import dev.marketloop.table.Table;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.IntToDoubleFunction;
import java.util.function.UnaryOperator;

/** A formula over one row's columns. It can do nothing but compute. */
public record Expression(Setting setting, Node root, Set<String> columns) {
    sealed interface Node {}

    record Numeral(double value) implements Node {}

    record Text(String value) implements Node {}

    record Name(String column) implements Node {}

    /** 1 where the column holds this label, 0 where it holds another, and missing where it is empty. */
    record Dummy(String column, String label) implements Node {}

    /** An operator or a function. */
    record Call(String name, List<Node> arguments) implements Node {}

    public static Expression parse(Setting setting) {
        return new ExpressionParser(setting).parse();
    }

    static Expression of(Setting setting, Node root) {
        return new Expression(setting, root, columnsOf(root));
    }

    static Set<String> columnsOf(Node root) {
        Set<String> columns = new LinkedHashSet<>();
        renamed(root, column -> {
            columns.add(column);
            return column;
        });
        return columns;
    }

    static Node call(String name, Node... arguments) {
        return new Call(name, List.of(arguments));
    }

    /** This one, reading other columns. */
    Expression reading(UnaryOperator<String> columnFor) {
        return of(setting, renamed(root, columnFor));
    }

    private static Node renamed(Node node, UnaryOperator<String> columnFor) {
        if (node instanceof Name name) {
            return new Name(columnFor.apply(name.column));
        }
        if (node instanceof Dummy dummy) {
            return new Dummy(columnFor.apply(dummy.column), dummy.label);
        }
        return node instanceof Call call
                ? new Call(
                        call.name,
                        call.arguments.stream()
                                .map(argument -> renamed(argument, columnFor))
                                .toList())
                : node;
    }

    /** Whether it calls this function anywhere. */
    boolean calls(String function) {
        return calls(root, function);
    }

    private static boolean calls(Node node, String function) {
        return node instanceof Call call
                && (call.name.equals(function)
                        || call.arguments.stream().anyMatch(argument -> calls(argument, function)));
    }

    /** Its truth in every row: 1, 0 or missing. Any other value is refused. */
    public Column truthOn(Table table) {
        return new Evaluation(table, setting.path()).column(call("not", call("not", root)));
    }

    /** Its number by row, where each column's is a function of the row. */
    public IntToDoubleFunction over(Map<String, IntToDoubleFunction> numbers) {
        return new Evaluation(numbers, setting.path()).numbers(root);
    }

    public boolean fits(Table table) {
        return columns.stream().allMatch(table::has);
    }

    /** Its value in every row. One that is not finite is missing. */
    public Column on(Table table) {
        return new Evaluation(table, setting.path()).column(root);
    }

    /** Refuses it unless some table has all its columns. */
    public void requireAny(Data data) {
        if (data.tables().stream().anyMatch(this::fits)) {
            return;
        }
        for (String column : columns) {
            if (data.tables().stream().noneMatch(table -> table.has(column))) {
                throw setting.refuse(
                        "there is no column " + Spelling.quote(column),
                        Spelling.suggest(
                                        column,
                                        data.tables().stream()
                                                .flatMap(table -> table.names().stream())
                                                .distinct()
                                                .toList())
                                + "; text goes in 'quotes'");
            }
        }
        throw setting.refuse("its columns are in different tables", "Use those of one table");
    }
}
