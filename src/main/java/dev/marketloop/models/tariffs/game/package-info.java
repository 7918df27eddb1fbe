/** The simulation: firms post menus, and households pick a plan and use it. */
@API(status = API.Status.INTERNAL)
@NullMarked
package dev.marketloop.models.tariffs.game;

import org.apiguardian.api.API;
import org.jspecify.annotations.NullMarked;
