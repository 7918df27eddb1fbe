package dev.marketloop.runtime.live;

import dev.marketloop.log.Log;
import dev.marketloop.log.codec.Grant;
import dev.marketloop.log.write.RunWriter;
import dev.marketloop.model.Plan;
import dev.marketloop.model.game.PlannedGame;
import dev.marketloop.observe.RunView;
import dev.marketloop.runtime.source.OpenRun;
import java.util.ArrayDeque;
import java.util.Collection;
import java.util.Deque;

/** Deletes old ticks under {@code simulation.keep}, and the snapshots that are not kept for forks; never one that is unread, or needed to resume. */
final class LogTrimmer {
    private static final long EVERY_NANOS = 2_000_000_000L;

    private final Log log;
    private final OpenRun openRun;
    private final RunWriter writer;
    private final RunView view;
    private final Readers readers;
    private final int keep;
    private final int history;
    private final Deque<RunWriter.Mark> events = new ArrayDeque<>();
    private final Deque<RunWriter.Mark> snapshots = new ArrayDeque<>();
    private long lastTrim = System.nanoTime();

    LogTrimmer(Log log, OpenRun openRun, RunWriter writer, RunView view, Readers readers) {
        this.log = log;
        this.openRun = openRun;
        this.writer = writer;
        this.view = view;
        this.readers = readers;
        // A stream's ticks cannot be played again, so they all stay.
        keep = openRun.manifest().simulated() ? openRun.plan().study().plan().keep() : 0;
        PlannedGame<?, ?, ?> game = openRun.plan().plannedGame();
        history = game == null ? 0 : game.snapshotHistory();
    }

    /** Call it often: the log can be cut only where it was marked. */
    void trim(boolean last) {
        if (history == Plan.MOST_TICKS) {
            return;
        }
        int granted = mark(snapshots, writer.markSnapshots());
        if (keep > 0) {
            mark(events, writer.markEvents());
        }
        if (!last && System.nanoTime() - lastTrim < EVERY_NANOS) {
            return;
        }
        lastTrim = System.nanoTime();
        PlannedGame<?, ?, ?> plannedGame = openRun.plan().plannedGame();
        // The clock counts a tick as logged only with its snapshots, and stays within its lead of that. After a resume,
        // the snapshot that it began from may be the only whole one.
        int due = plannedGame == null
                ? granted
                : (granted - Grant.LEAD) / plannedGame.snapshotEvery() * plannedGame.snapshotEvery();
        int snapshot = plannedGame == null || due > openRun.past().lastTick()
                ? due
                : openRun.past().snapshot();
        Collection<Readers.Saved> saved = readers.saved();
        cut(snapshots, saved.stream().mapToInt(Readers.Saved::tick).reduce(snapshot, Math::min) - 1 - history, last);

        int read = view.estimators().stream()
                .filter(readers::willReadOn)
                .mapToInt(view::tickOf)
                .reduce(view.totals().tick() - keep, Math::min);
        // A reader knows that a tick is complete only if the log begins Grant.LEAD ticks before it.
        cut(
                events,
                saved.stream().mapToInt(point -> point.needs() - 1).reduce(Math.min(snapshot, read), Math::min)
                        - Grant.LEAD,
                last);
    }

    private static int mark(Deque<RunWriter.Mark> marks, RunWriter.Mark now) {
        if (marks.isEmpty() || marks.getLast().tick() < now.tick()) {
            marks.add(now);
        }
        return now.tick();
    }

    private void cut(Deque<RunWriter.Mark> marks, int limit, boolean wait) {
        RunWriter.Mark cut = null;
        while (!marks.isEmpty() && marks.getFirst().tick() <= limit) {
            cut = marks.removeFirst();
        }
        if (cut != null && !cut.offsets().isEmpty()) {
            log.trim(cut, wait);
        }
    }
}
