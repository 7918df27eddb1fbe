/** The simulation: markets are drawn, an equilibrium is selected, and firms enter and price. */
@API(status = API.Status.INTERNAL)
@NullMarked
package dev.marketloop.models.entry.game;

import org.apiguardian.api.API;
import org.jspecify.annotations.NullMarked;
