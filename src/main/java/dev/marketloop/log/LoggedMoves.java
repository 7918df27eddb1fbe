package dev.marketloop.log;

import dev.marketloop.log.codec.Grant;
import dev.marketloop.model.game.AgentMoves;
import java.util.ArrayList;
import java.util.List;

/** Outside programs' moves as a run's grants hold them. They are read a stretch at a time, as a long run's would fill the heap. */
final class LoggedMoves implements AgentMoves.Source {
    private static final int MOST_TICKS = 16_384;
    private static final int MOST_PRICES = 4_000_000;

    private final StoredRun run;
    private final List<List<AgentMoves>> stretch = new ArrayList<>();
    private int first;
    private long prices;

    LoggedMoves(StoredRun run) {
        this.run = run;
    }

    @Override
    public synchronized List<AgentMoves> at(int tick) {
        if (tick < first || tick >= first + stretch.size()) {
            stretch.clear();
            first = tick;
            prices = 0;
            run.eachGrantAfter(tick - 1, this::keep);
        }
        return stretch.isEmpty() ? List.of() : stretch.get(tick - first);
    }

    private boolean keep(Grant grant) {
        stretch.add(grant.moves());
        prices += (long) grant.moves().size() * grant.markets();
        return stretch.size() < MOST_TICKS && prices < MOST_PRICES;
    }
}
