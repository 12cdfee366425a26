import { SMALL_FONT } from './dom.js';

const COLOURS = `
:root { color-scheme: light dark;
  --text: light-dark(#1d2327, #e6e9ec); --faint: light-dark(#49535a, #b4bdc4); --page: light-dark(#fff, #15191d);
  --panel: light-dark(#f6f7f8, #1d2328); --chosen: light-dark(#eef4fc, #1c2939); --rule: light-dark(#e4e8eb, #2b333a);
  --edge: light-dark(#b4bdc4, #56616a); --bad: light-dark(#a3141f, #ff9aa0); --mark: light-dark(#8f4200, #f5b357);
  --starting: light-dark(#d9dee2, #3c454d); --waiting: light-dark(#e9f3ec, #26352c); --serving: light-dark(#b9e5c4, #21512f);
  --draining: light-dark(#ffd98a, #6b4e0e); --draining-too: light-dark(#ffe9ba, #523c0c); --exiting: light-dark(#cdb8ee, #5b4487);
  --busy: light-dark(#2f8f57, #4fbf7f); --heap: light-dark(#6ea3e0, #4d86c9); --load: light-dark(#9aa5ad, #7b8790);
  --hook: light-dark(#3d4a53, #c9d2d9); --cleanup: light-dark(#b8388c, #ee82c9); --failed: light-dark(#d1202f, #ff6670);
  --hook-tint: light-dark(#e6e9ec, #323b42); --exit-tint: light-dark(#e3d7f7, #3d3059); --cleanup-tint: light-dark(#f9dcee, #522543);
  --failed-tint: light-dark(#ffd0d3, #66212a); --heap-tint: light-dark(#b3d1f3, #27507f) }`;

const PAGE = `
* { box-sizing: border-box } html { overflow-y: scroll; scroll-padding-top: 26px }
body { margin: 0; display: flex; align-items: flex-start; font: 13px/1.4 system-ui, sans-serif; color: var(--text); background: var(--page);
  overflow-wrap: anywhere; --label: 120px; --margin: 100px }
main { flex: 1; min-width: 0; padding: 12px 8px 16px 16px }
aside { flex: 0 0 400px; min-width: 0; position: sticky; top: 0; height: 100vh; overflow: auto; padding: 12px 16px; background: var(--panel);
  border-left: 1px solid var(--rule) } .close { display: none }
h1 { font-size: 18px; margin: 0 } h2 { font-size: 15px; margin: 0 0 6px } h4 { font-size: 13px; margin: 0 } h3 { font-size: 13px; margin: 14px 0 2px }
p { margin: 3px 0 } small, .hint, dt { color: var(--faint); font-weight: normal } small { font-size: 12px }
:is(h2, h4) small { margin-left: 8px; display: inline-block } .error { color: var(--bad); white-space: pre-wrap } .thrown { display: block; font-size: 12px; font-weight: 600 }
button { font: inherit; color: inherit; cursor: pointer; background: var(--page); border: 1px solid var(--edge); border-radius: 4px; padding: 2px 6px }
button[aria-disabled] { opacity: .5; cursor: default } :focus-visible { outline: 2px solid var(--text); outline-offset: -1px }
.stepper { display: flex; gap: 4px; align-items: center; margin-top: 12px } .stepper h3 { flex: 1; margin: 0 }
nav, .legend { display: flex; flex-wrap: wrap; gap: 4px 6px; margin: 8px 0; align-items: center }
.legend { column-gap: 14px } .legend i { display: inline-block; width: 14px; height: 11px; margin-right: 4px; vertical-align: -1px }`;

const LANES = `
.starting { background: var(--starting) } .waiting { background: var(--waiting) } .serving { background: var(--serving) } .exiting { background: var(--exiting) }
.draining { background: repeating-linear-gradient(135deg, var(--draining) 0 5px, var(--draining-too) 5px 10px) }
.legend .hook { background: var(--hook) } .legend .cleanup { background: var(--cleanup) }
.busy { background: var(--busy); fill: var(--busy) } .heap { background: var(--heap); fill: var(--heap) }
.track svg { background: none; display: block; width: 100%; shape-rendering: crispEdges }

.ruler { margin: 0 var(--margin) 0 var(--label) } .rows { position: relative; isolation: isolate; margin-bottom: 8px; user-select: none }
.row { display: flex; align-items: flex-start; padding: 3px var(--margin) 3px 0 } .row.chosen { --page: var(--chosen); background: var(--page) }
.row.worker { border-top: 1px solid var(--rule); padding-block: 4px }
.row.generation { border-top: 1px solid var(--edge); margin-top: 3px; padding-top: 5px } .row.master:not(:nth-child(2)) { margin-top: 22px }
.label { flex: 0 0 var(--label); border: 0; padding: 0; text-align: left }
.worker .label { padding-left: 10px } :is(.master, .generation) > .label { font-weight: 600 }
.track { flex: 1; min-width: 0; position: relative; cursor: crosshair; touch-action: pan-y }
.axis { position: sticky; top: 0; z-index: 3; background: var(--page); padding-block: 0 } .axis .track { height: 22px; cursor: default }
.axis span { position: absolute; bottom: 0; padding-left: 3px; border-left: 1px solid var(--faint); color: var(--faint); font: ${SMALL_FONT}; white-space: nowrap }
.axis .left { translate: -100%; padding: 0 3px 0 0; border-left: 0; border-right: 1px solid var(--faint) }
.bar { position: relative; height: 18px } .bar > * { position: absolute; top: 0; height: 100% }
.bar svg.busy { top: auto; bottom: 0; height: 60% } .track > svg.heap { height: 10px; margin-top: 1px } .master .track > svg.heap { height: 16px }
.phase { min-width: 1px; container-type: inline-size; text-align: center; font-size: 12px; line-height: 18px; white-space: nowrap }
@container (max-width: 60px) { .phase span { display: none } }
.bar .tick { min-width: 2px; height: 40%; background: var(--hook); border-right: 1px solid var(--page); box-sizing: content-box }
.generation .bar .tick { height: 25% } .bar .tick.load { background: var(--load) } .bar .tick.cleanup { background: var(--cleanup) }
.row .bar .tick.failed { z-index: 1; background: var(--failed); height: 100% }
.reason { z-index: 1; background: var(--page); padding-left: 5px; white-space: nowrap; line-height: 18px; font-size: 12px; color: var(--faint) } .reason.bad { color: var(--bad); font-weight: 600 }
.bar .succession { top: -8px; height: calc(50% + 8px); border: dashed var(--failed); border-width: 0 0 2px 2px }
.overlay { position: absolute; inset: 0 var(--margin) 0 var(--label); pointer-events: none }
.overlay > * { position: absolute; top: 0; bottom: 0 } .cursor { border-left: 1px dashed var(--text) } .band { background: #3b6fd444; z-index: 2 }

.chip, .flag, .pole { --line: var(--hook); --tint: var(--hook-tint) } :is(.exitProcess, .exitMaster) { --tint: var(--exit-tint) }
:is(.chip, .pole).cleanup { --line: var(--cleanup); --tint: var(--cleanup-tint) }
:is(.chip, .flag, .pole):is(.failed, .failure) { --line: var(--failed); --tint: var(--failed-tint) }
.chip, .flag { min-width: 0; border: 0; border-radius: 0; padding: 1px 5px; background: var(--tint); text-align: left } b { font-weight: 600 }
.flags { display: grid; grid-template-columns: 100%; gap: 1px; margin-top: 2px } .flags > * { grid-column: 1; position: relative }
.flag { z-index: 1; justify-self: start; align-self: start; font: ${SMALL_FONT}; border-left: 2px solid var(--line) }
.flag.left { justify-self: end; border-left: 0; border-right: 2px solid var(--line) }
.pole { width: 1px; margin-top: -2px; background: var(--line) } .worker .pole { margin-top: -13px }

.thin .row.worker { border: 0; padding-block: 1px 0; font-size: 11px; line-height: 14px } .thin .worker .bar { height: 10px } .thin .worker svg.heap { height: 5px; margin: 0 }
.thin .worker svg.busy { height: 80% } .thin .worker .pole { margin-top: -7px } .thin .worker .flags { margin-bottom: 3px }
.thin .worker .reason { font-size: 11px; line-height: 12px }`;

const DETAIL = `
dl { display: grid; grid-template-columns: auto 1fr; gap: 0 10px; margin: 0 } dd { margin: 0 } dt { white-space: nowrap }
.pool { background: var(--page); border: 1px solid var(--rule); border-radius: 5px; padding: 5px 8px; margin: 6px 0 } .pool.child { border-left: 3px solid var(--edge) }
.blocks { display: flex; flex-wrap: wrap; column-gap: 13px; font-size: 11px; text-align: center }
.block { min-width: 52px; position: relative; white-space: nowrap } .block:not(:last-child)::after { content: "→"; position: absolute; right: -12px; top: 19px }
.pointer { height: 16px; margin: 0 -6px; font-weight: 700; color: var(--mark) } .count { color: var(--faint) } .block.skipped { padding-top: 19px; color: var(--faint) }
.box { position: relative; height: 24px; line-height: 22px; border: 1px solid var(--hook) } .box span { position: relative }
.fill { position: absolute; height: 100%; background: var(--heap-tint) } .passed .fill { background: var(--starting) } .current .box { border-color: var(--mark); outline: 1px solid var(--mark) }
.list { display: flex; flex-wrap: wrap; gap: 3px 5px; margin-top: 4px; font-size: 12px } .list > :first-child { min-width: 56px; color: var(--faint) }
.item::before { content: "→ " } .item { padding: 0 4px; background: var(--heap-tint) } .cleanups .item { background: var(--cleanup-tint) }
ol { list-style: none; margin: 0; padding: 0 } li { display: flex; flex-wrap: wrap; align-items: center; gap: 0 6px; padding: 2px }
li .time { margin-left: auto; font-variant-numeric: tabular-nums } li .error { width: 100% } li.present { outline: 2px solid var(--mark) }
li.future .chip { background: none; box-shadow: inset 0 0 0 1px var(--edge) } li.future { color: var(--faint) }`;

/** A lane's name and the reason for its end go above its bar. Once a moment is chosen, the panel holds on to the window's foot. */
const NARROW = `
@media (max-width: 1000px) {
  body { display: block } html:has(aside.open) { scroll-padding-bottom: 45vh }
  aside { position: static; height: auto; border: 0; border-top: 2px solid var(--edge) }
  aside.open { position: sticky; top: auto; bottom: 0; height: 45vh } .open .close { display: block; float: right; margin-left: 8px }
}
@media (max-width: 640px) {
  body { --label: 0px; --margin: 0px } main, aside { padding-inline: 12px }
  .row { display: block } .row .label { display: block; position: relative; z-index: 1; padding: 0 0 2px } .axis .label { display: none }
  .bar .reason { left: auto !important; right: 0; top: -20px } .thin .worker .reason { top: -15px }
  .bar .succession { top: 0; height: 50% }
}`;

export const STYLE = COLOURS + PAGE + LANES + DETAIL + NARROW;
