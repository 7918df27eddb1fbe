package dev.marketloop.table;

import dev.marketloop.input.InputException;
import dev.marketloop.input.Spelling;
import java.util.List;
import java.util.stream.Collectors;

/** A table lacks a column. The remedy differs between a file and a simulation, so callers can tell this fault apart. */
public final class MissingColumn extends InputException {
    private final String column;

    MissingColumn(String place, String column, List<String> present, String hint) {
        super(
                place,
                "there is no column " + Spelling.quote(column),
                "Add it, correct the name, or map a role to its header under 'columns:'. "
                        + (hint.isEmpty() ? "" : hint + ". ") + "The columns are "
                        + present.stream().limit(30).map(Spelling::quote).collect(Collectors.joining(", ")));
        this.column = column;
    }

    public String column() {
        return column;
    }
}
