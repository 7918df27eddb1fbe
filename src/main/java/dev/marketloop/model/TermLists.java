package dev.marketloop.model;

import java.util.List;
import org.apiguardian.api.API;

/**
 * A specification whose lists of columns take text columns and products. Before a fit, each such list is replaced by the names
 * of its regressors, the spec is read again, and the table gains a column of numbers for each. So the model sees only those.
 */
@API(status = API.Status.EXPERIMENTAL)
public interface TermLists {
    List<TermList> termLists();

    /**
     * One list of the spec.
     *
     * @param path the keys that lead to it, or to a map whose keys are the terms; such a map comes after any lists inside it
     * @param implied the terms that the model has without their being listed, such as {@code const} under fixed effects
     * @param suffixes for units that share a row, as {@code _1} and {@code _2}: a term's columns may each have one per unit
     */
    @API(status = API.Status.EXPERIMENTAL)
    record TermList(List<String> path, String table, List<String> implied, List<String> suffixes) {
        public static TermList of(String key, String table, String... implied) {
            return new TermList(List.of(key), table, List.of(implied), List.of(""));
        }
    }
}
