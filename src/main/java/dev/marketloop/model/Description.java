package dev.marketloop.model;

import java.util.List;
import java.util.stream.Stream;
import org.apiguardian.api.API;

/**
 * What a model declares. Studies are checked against it, and help, meters and pages are made from it.
 *
 * @param simulation the keys of {@code simulation} beyond those that every game has
 * @param interventions the kinds beyond {@code set}; a kind's keys label the fields of its form on the page
 * @param outcomes in the order in which the game reports them
 * @param estimators the first is the default
 * @param questions those beyond the three that every model has
 */
@API(status = API.Status.EXPERIMENTAL)
public record Description(
        String name,
        String summary,
        List<Term> spec,
        List<Term> parameters,
        List<TableSchema> tables,
        List<Term> simulation,
        List<Term> interventions,
        List<Term> outcomes,
        List<Term> estimators,
        List<Term> questions) {

    public List<Term> allInterventions() {
        return Stream.concat(Stream.of(Intervention.SET), interventions.stream())
                .toList();
    }

    public boolean timeless(String table) {
        return tables.stream()
                .anyMatch(schema -> schema.name().equals(table) && schema.presence() == TableSchema.Presence.TIMELESS);
    }
}
