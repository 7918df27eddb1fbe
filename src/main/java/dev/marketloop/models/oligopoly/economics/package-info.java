/** Internal. The oligopoly model's economics, which the game, the estimators and the questions share. */
@API(status = API.Status.INTERNAL)
@NullMarked
package dev.marketloop.models.oligopoly.economics;

import org.apiguardian.api.API;
import org.jspecify.annotations.NullMarked;
