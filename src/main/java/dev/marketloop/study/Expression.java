package dev.marketloop.study;

import dev.marketloop.input.Setting;
import dev.marketloop.input.Spelling;
import dev.marketloop.table.Column;
import dev.marketloop.table.Data;
import dev.marketloop.table.Table;
import java.util.List;
import java.util.Set;

/** A formula over one row's columns. It can do nothing but compute. */
record Expression(Setting setting, Node root, Set<String> columns) {
    sealed interface Node {}

    record Numeral(double value) implements Node {}

    record Text(String value) implements Node {}

    record Name(String column) implements Node {}

    /** An operator or a function. */
    record Call(String name, List<Node> arguments) implements Node {}

    static Expression parse(Setting setting) {
        return new ExpressionParser(setting).parse();
    }

    boolean fits(Table table) {
        return columns.stream().allMatch(table::has);
    }

    /** Its value in every row. One that is not finite is missing. */
    Column on(Table table) {
        return new Evaluation(table, setting.path()).column(root);
    }

    /** Refuses it unless some table has all its columns. */
    void requireAny(Data data) {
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
