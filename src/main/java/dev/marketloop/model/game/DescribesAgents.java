package dev.marketloop.model.game;

import dev.marketloop.model.Plan;
import dev.marketloop.model.Question.Inquiry;
import java.util.List;

/** A spec whose game has several kinds of agent. Estimates suppose one kind, and a what-if must say which it played. */
public interface DescribesAgents {
    /** The plan with the agents that the estimates suppose, if the study leaves them open. */
    Plan withFittedAgents(Plan plan, Inquiry inquiry);

    String agentsNote(Plan plan);

    /** For a baseline whose agents are not those that the estimates suppose. */
    List<String> agentsWarnings(Plan baseline, Inquiry inquiry);
}
