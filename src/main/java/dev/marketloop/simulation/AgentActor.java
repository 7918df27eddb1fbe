package dev.marketloop.simulation;

import akka.actor.typed.ActorRef;
import akka.actor.typed.Behavior;
import akka.actor.typed.javadsl.Behaviors;
import dev.marketloop.model.Stage;

/** A firm or a cohort of consumers. It answers its market's questions, one at a time. */
final class AgentActor {
    private AgentActor() {}

    static <F, M> Behavior<Stage.Decision<F, M>> firm(F firm, int number, ActorRef<MarketActor.Command<M>> market) {
        return deciding(firm, "firm", number, market);
    }

    static <C, M> Behavior<Stage.Decision<C, M>> cohort(C cohort, int number, ActorRef<MarketActor.Command<M>> market) {
        return deciding(cohort, "cohort", number, market);
    }

    private static <A, M> Behavior<Stage.Decision<A, M>> deciding(
            A agent, String kind, int number, ActorRef<MarketActor.Command<M>> market) {
        return Behaviors.receiveMessage(decision -> {
            try {
                market.tell(new MarketActor.Answer<>(number - 1, decision.decide(agent)));
            } catch (RuntimeException | Error e) {
                market.tell(new MarketActor.AgentFailed<>(kind + " " + number, e));
            }
            return Behaviors.same();
        });
    }
}
