package dev.marketloop.model;

import java.util.List;
import java.util.Optional;
import org.apiguardian.api.API;

/**
 * A specification whose lists of columns take text columns and products. Before a fit, each such list is replaced by the names
 * of its regressors, the spec is read again, and the table gains a column of numbers for each. So the model sees only those.
 */
@API(status = API.Status.EXPERIMENTAL)
public interface TermLists {
    List<TermList> termLists();

    /** What the spec's key {@code base} names, if the model measures the labels of an id column against one. */
    default Optional<Base> baseId() {
        return Optional.empty();
    }

    /**
     * An id column, and its label that has no coefficients.
     *
     * @param label empty if the spec gives none. It is then read again with the first of {@code levels}, or else in sorted order
     */
    @API(status = API.Status.EXPERIMENTAL)
    record Base(String table, String column, String label) {}

    /**
     * One list of the spec.
     *
     * @param path the keys that lead to it, or to a map whose keys are the terms; such a map comes after any lists inside it
     * @param implied the terms that the model has without their being listed, such as {@code const} under fixed effects
     * @param suffixes for units that share a row, as {@code _1} and {@code _2}: a term's columns may each have one per unit
     * @param shared the columns that have no suffix, as the units share them
     */
    @API(status = API.Status.EXPERIMENTAL)
    record TermList(List<String> path, String table, List<String> implied, List<String> suffixes, List<String> shared) {
        public TermList(List<String> path, String table, List<String> implied, List<String> suffixes) {
            this(path, table, implied, suffixes, List.of());
        }

        /** A column's header for the unit with this suffix. */
        public String header(String column, String suffix) {
            return shared.contains(column) ? column : column + suffix;
        }

        public static TermList of(String key, String table, String... implied) {
            return new TermList(List.of(key), table, List.of(implied), List.of(""));
        }
    }
}
