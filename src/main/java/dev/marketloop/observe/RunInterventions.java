package dev.marketloop.observe;

import dev.marketloop.model.Intervention;
import dev.marketloop.model.Parameters;
import java.util.List;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Collectors;

/** A run's interventions: those read from the log, the parameters that they leave in force, and those still pending. */
public final class RunInterventions {
    /** An intervention that was made by hand, and the id by which to cancel it. */
    public record Pending(int id, Intervention made) {}

    /** The parameters in force from each tick at which anything was done. */
    private final NavigableMap<Integer, Parameters> truths = new ConcurrentSkipListMap<>();

    private final List<Intervention> interventions = new CopyOnWriteArrayList<>();
    private final List<Pending> pending = new CopyOnWriteArrayList<>();
    private final AtomicInteger pendingIds = new AtomicInteger();

    RunInterventions(Parameters start) {
        truths.put(0, start);
    }

    void noteAll(List<Intervention> made) {
        made.stream()
                .collect(Collectors.groupingBy(Intervention::tick, TreeMap::new, Collectors.toList()))
                .forEach(this::note);
    }

    synchronized void note(int tick, List<Intervention> made) {
        if (!made.isEmpty() && !truths.containsKey(tick)) {
            Parameters truth = inForceAt(tick);
            for (Intervention intervention : made) {
                truth = intervention.applyTo(truth);
            }
            truths.put(tick, truth);
            interventions.addAll(made);
        }
    }

    Parameters inForceAt(int tick) {
        return Objects.requireNonNull(truths.floorEntry(tick)).getValue();
    }

    List<Intervention> made() {
        return List.copyOf(interventions);
    }

    public void addPending(Intervention made) {
        pending.add(new Pending(pendingIds.incrementAndGet(), made));
    }

    public void removePending(Pending cancelled) {
        pending.remove(cancelled);
    }

    /** The interventions made by hand whose tick has not been read yet, oldest first. */
    public synchronized List<Pending> pending() {
        pending.removeIf(one -> truths.containsKey(one.made().tick()));
        return List.copyOf(pending);
    }
}
