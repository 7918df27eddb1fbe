/** Internal. The oligopoly model's game. */
@API(status = API.Status.INTERNAL)
@NullMarked
package dev.marketloop.models.oligopoly.game;

import org.apiguardian.api.API;
import org.jspecify.annotations.NullMarked;
