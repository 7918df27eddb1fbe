package dev.marketloop.model;

import dev.marketloop.table.Column;
import dev.marketloop.table.Table;
import java.util.List;
import org.apiguardian.api.API;

/** A game whose whole state is the market's. A firm is only its number, and a cohort only its places. */
@API(status = API.Status.EXPERIMENTAL)
public interface SimpleGame<M> extends Game<M, Integer, Places> {
    @Override
    default Integer firm(int market, int firm) {
        return firm;
    }

    @Override
    default Places cohort(int market, int first, int size) {
        return new Places(first, size);
    }

    /** The rows only count the places. */
    @Override
    default Table saveCohort(Places cohort) {
        return new Table("consumers", List.of("place"), List.of(Column.Integers.constant(0, cohort.size())));
    }

    @Override
    default Places restoreCohort(int market, int first, Table saved) {
        return new Places(first, saved.rows());
    }
}
