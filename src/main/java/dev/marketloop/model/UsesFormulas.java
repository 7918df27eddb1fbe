package dev.marketloop.model;

import dev.marketloop.formula.Formulas;
import org.apiguardian.api.API;

/** A specification that must know how its columns are computed, as when a question changes one and the others follow. */
@API(status = API.Status.EXPERIMENTAL)
public interface UsesFormulas {
    Specification with(Formulas formulas);
}
