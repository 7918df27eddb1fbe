/** Internal. Markov chains, value functions and the search for Markov-perfect equilibria. */
@API(status = API.Status.INTERNAL)
@NullMarked
package dev.marketloop.dynamics;

import org.apiguardian.api.API;
import org.jspecify.annotations.NullMarked;
