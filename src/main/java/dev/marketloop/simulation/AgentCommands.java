package dev.marketloop.simulation;

import dev.marketloop.input.InputException;
import dev.marketloop.input.Spelling;
import dev.marketloop.model.Game;
import dev.marketloop.model.game.AgentMoves;
import java.time.Duration;
import java.util.Collections;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * The programs that play firms in a run. They are never part of a study, so that opening one cannot start a program.
 *
 * @param byFirm each one's command, for the system's shell
 * @param dismissed the firms that go back to their own policies
 * @param patience how long one may take over a tick
 */
public record AgentCommands(Map<String, String> byFirm, Set<String> dismissed, Duration patience) {
    public static final AgentCommands NONE = new AgentCommands(Map.of(), Set.of(), Duration.ofSeconds(30));

    private static final String NO_AGENT = "none";

    /** A tick's prices go into one record of the log. */
    private static final int MOST_PRICES = 100_000;

    public AgentCommands with(String firm, String command) {
        if (command.isBlank() || speaksOf(firm)) {
            throw new InputException(
                    place(firm),
                    command.isBlank() ? "it has no command" : "this firm has an agent already",
                    "Give each firm one, as in --agent 2='python agent.py'");
        }
        if (command.strip().equals(NO_AGENT)) {
            Set<String> more = new HashSet<>(dismissed);
            more.add(firm);
            return new AgentCommands(byFirm, Set.copyOf(more), patience);
        }
        Map<String, String> more = new LinkedHashMap<>(byFirm);
        more.put(firm, command);
        return new AgentCommands(Collections.unmodifiableMap(more), dismissed, patience);
    }

    public AgentCommands waiting(Duration longest) {
        if (longest.toMillis() < 1) {
            throw new InputException("--agent-timeout", "no agent could answer in that time", "Give some seconds");
        }
        return new AgentCommands(byFirm, dismissed, longest);
    }

    /** Refuses those that this game has no place for. */
    public void check(Game<?, ?, ?> game) {
        for (String firm : byFirm.keySet()) {
            if (!(game instanceof Game.TakesAgents<?, ?, ?> open)) {
                throw new InputException(place(firm), "no program can play a firm of this model", "Leave it out");
            }
            if (!open.allFirms().contains(firm)) {
                throw new InputException(place(firm), "there is no such firm", Spelling.suggest(firm, open.allFirms()));
            }
            if ((long) game.markets() * byFirm.size() > MOST_PRICES) {
                throw new InputException(
                        place(firm), "agents may set up to 100,000 prices a tick", "Use fewer markets or agents");
            }
        }
    }

    /** A forgotten flag would otherwise change who plays a firm for good, and pass that off as the effect of a fork. */
    public void requireFor(List<AgentMoves> latest, int tick) {
        for (AgentMoves moves : latest) {
            if (!speaksOf(moves.firm())) {
                String flag = place(moves.firm());
                throw new InputException(
                        flag,
                        "an agent played this firm in tick " + tick + ", and none is named to go on",
                        "Add " + flag + "='COMMAND', or " + flag + "=" + NO_AGENT + " to let the firm's policy price");
            }
        }
    }

    private boolean speaksOf(String firm) {
        return byFirm.containsKey(firm) || dismissed.contains(firm);
    }

    private static String place(String firm) {
        return "--agent " + Spelling.printable(firm);
    }
}
