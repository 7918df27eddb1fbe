/** Internal. Playing any game in a plain loop, and the ticks that it gives. */
@API(status = API.Status.INTERNAL)
@NullMarked
package dev.marketloop.model.game;

import org.apiguardian.api.API;
import org.jspecify.annotations.NullMarked;
