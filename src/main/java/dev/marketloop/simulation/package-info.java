/** Internal. Actors that play any game in simulated time: a clock, its markets, and their firms and consumer cohorts. */
@API(status = API.Status.INTERNAL)
@NullMarked
package dev.marketloop.simulation;

import org.apiguardian.api.API;
import org.jspecify.annotations.NullMarked;
