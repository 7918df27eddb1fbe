package dev.marketloop.table;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.apiguardian.api.API;

/**
 * What must hold of a table's rows. {@link TableCheck} is the one check against it.
 *
 * @param unit what one observation is called, as in "situation"
 * @param observation the columns that name an observation, where the table has them; none makes each row one
 * @param aliases by role, another header that fills it when no column bears the role's own name
 * @param namespaces by id column, the column whose ids it holds, as {@code owner} holds those of {@code firm}
 * @param covariateRoles the roles that a column of their name does not play when the spec uses it
 */
@API(status = API.Status.EXPERIMENTAL)
public record TableRules(
        UniqueKey key,
        List<Range> ranges,
        String unit,
        List<String> observation,
        Map<String, String> aliases,
        Map<String, String> namespaces,
        List<String> covariateRoles) {
    /** Each row is an observation, and has no key. A {@code weight} or {@code frequency} that the spec uses is only a covariate. */
    public static final TableRules NONE = new TableRules(
            UniqueKey.NONE, List.of(), "row", List.of(), Map.of(), Map.of(), List.of("weight", "frequency"));

    public TableRules withKey(UniqueKey other) {
        return new TableRules(other, ranges, unit, observation, aliases, namespaces, covariateRoles);
    }

    public TableRules withRanges(Range... others) {
        return new TableRules(key, List.of(others), unit, observation, aliases, namespaces, covariateRoles);
    }

    /** The tables that share observations must name them by the same columns. */
    public TableRules withObservation(String name, String... columns) {
        return new TableRules(key, ranges, name, List.of(columns), aliases, namespaces, covariateRoles);
    }

    public TableRules withAliases(Map<String, String> others) {
        return new TableRules(key, ranges, unit, observation, others, namespaces, covariateRoles);
    }

    /** These columns hold the same kind of id as {@code column} does, here or in another table. */
    public TableRules withIdsOf(String column, String... columns) {
        Map<String, String> more = new HashMap<>(namespaces);
        Stream.of(columns).forEach(other -> more.put(other, column));
        return new TableRules(key, ranges, unit, observation, aliases, Map.copyOf(more), covariateRoles);
    }

    public TableRules withCovariateRoles(String... roles) {
        return new TableRules(key, ranges, unit, observation, aliases, namespaces, List.of(roles));
    }

    /** The columns that name an observation in this table. */
    public List<String> observationIn(Table table) {
        return observation.stream().filter(table::hasRole).toList();
    }
}
