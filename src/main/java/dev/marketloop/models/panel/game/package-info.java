/** Internal. The panel model's game. */
@API(status = API.Status.INTERNAL)
@NullMarked
package dev.marketloop.models.panel.game;

import org.apiguardian.api.API;
import org.jspecify.annotations.NullMarked;
