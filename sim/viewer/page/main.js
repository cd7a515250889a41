import { connectControls } from './controls.js';
import { byId } from './dom.js';
import { drawHeader } from './header.js';
import { connectLink } from './link.js';
import { drawOverview } from './overview.js';
import { createPane } from './pane.js';
import { Player } from './player.js';
import { readRecording } from './recording.js';

const recording = readRecording();
const player = new Player(recording.runs);

drawHeader(recording, player.timeline.window);
byId('panes').replaceChildren(...recording.runs.map((_, at) => createPane(player, at)));
byId('overviews').append(...recording.runs.map((run) => drawOverview(player, run)));
connectControls(player);
connectLink(player);
