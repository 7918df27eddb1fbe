package dev.marketloop.models.industry;

import dev.marketloop.Fixtures;
import dev.marketloop.Marketloop;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Value;
import dev.marketloop.models.industry.economics.DynamicGame;
import dev.marketloop.models.industry.economics.Equilibria;
import dev.marketloop.models.industry.economics.Strategies;
import dev.marketloop.runtime.batch.Batch;
import dev.marketloop.study.Study;
import dev.marketloop.table.Data;

/** The starter study, with changes. */
final class Industries {
    private Industries() {}

    static Study study(String... overrides) {
        return Fixtures.starter(Marketloop.model("industry"), overrides);
    }

    static DynamicGame game(Study study) {
        return ((IndustrySpecification) study.specification()).spec().game();
    }

    static Strategies equilibrium(Study study) {
        DynamicGame game = game(study);
        return Equilibria.fromEvenOdds(game, study.parameters().get(game.parameters()))
                .orElseThrow();
    }

    static Estimate fit(Data rows, String... overrides) {
        return Fixtures.fit(study(overrides), rows);
    }

    static Value answers(Study study, Data rows) {
        return Batch.fit(study, rows, 1).toValue().at("answers");
    }
}
