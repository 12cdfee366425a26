export const STYLE = `
* { box-sizing: border-box }
body { margin: 0; display: flex; align-items: flex-start; font: 13px/1.4 system-ui, sans-serif; color: #1d2327; background: #fff;
  --label: 112px; --margin: 84px }
main { flex: 1; min-width: 0; padding: 12px 8px 16px 16px }
aside { flex: 0 0 400px; min-width: 0; position: sticky; top: 0; height: 100vh; overflow: auto; padding: 12px 16px; background: #f6f7f8;
  border-left: 1px solid #dde; overflow-wrap: anywhere }
@media (max-width: 900px) { body { display: block } aside { position: static; height: auto } }
h1 { font-size: 18px; margin: 0 } h2 { font-size: 15px; margin: 0 0 6px } h4 { font-size: 13px; margin: 0 }
h3 { font-size: 13px; margin: 14px 0 2px; display: flex; justify-content: space-between; align-items: center }
p { margin: 3px 0 } header { overflow-wrap: anywhere } small, .hint, dt { color: #5c666d; font-weight: normal } small { font-size: 12px }
:is(h2, h4) small { margin-left: 8px } .error { color: #a3141f; white-space: pre-wrap }
button { font: inherit; color: inherit; cursor: pointer; background: #fff; border: 1px solid #c5ccd1; border-radius: 4px; padding: 0 6px }
button[disabled] { opacity: .4; cursor: default } .stepper { display: flex; gap: 4px; font-weight: normal }
nav, .legend { display: flex; flex-wrap: wrap; gap: 4px 6px; margin: 8px 0; align-items: center }
.legend { column-gap: 14px } .legend i { display: inline-block; width: 14px; height: 11px; margin-right: 4px; vertical-align: -1px }

.starting { background: #d9dee2 } .waiting { background: #e9f3ec } .serving { background: #b9e5c4 } .exiting { background: #cdb8ee }
.draining { background: repeating-linear-gradient(135deg, #ffd98a 0 5px, #ffe9ba 5px 10px) }
.legend .hook { background: #3d4a53 } .legend .cleanup { background: #b8388c }
.busy { background: #2f8f57 } .heap { background: #6ea3e0 } svg.busy { fill: #2f8f57 } svg.heap { fill: #6ea3e0 }
.track svg { background: none; display: block; width: 100%; shape-rendering: crispEdges }

.rows { position: relative; margin-bottom: 8px; user-select: none }
.row { display: flex; padding: 3px var(--margin) 3px 0 } .row.worker { border-top: 1px solid #eceff1; padding-block: 5px } .row.chosen { background: #eef4fc }
.row.generation { border-top: 1px solid #c5ccd1; margin-top: 5px; padding-top: 6px } .row.master:not(:nth-child(2)) { margin-top: 22px }
.label { flex: 0 0 var(--label); display: flex; flex-direction: column; justify-content: space-between; border: 0; background: none; padding: 0; text-align: left; white-space: nowrap }
.label small { font-size: 11px } .worker .label { padding-left: 10px } :is(.master, .generation) > .label { font-weight: 600 }
.track { flex: 1; min-width: 0; position: relative; cursor: crosshair; touch-action: pan-y }
.axis { position: sticky; top: 0; z-index: 2; background: #fff; height: 22px; padding-block: 0 } .axis .track { cursor: default }
.axis span { position: absolute; bottom: 0; padding-left: 3px; border-left: 1px solid #8a949b; color: #5c666d; font-size: 11px; white-space: nowrap }
.bar { position: relative; height: 18px } .bar > * { position: absolute; top: 0; height: 100% }
.bar svg.busy { top: auto; bottom: 0; height: 60% } .track > svg.heap { height: 10px; margin-top: 1px } .master .track > svg.heap { height: 16px }
.phase { min-width: 1px; container-type: inline-size; text-align: center; font-size: 12px; line-height: 18px }
@container (max-width: 48px) { .phase span { display: none } }
.bar .tick { min-width: 2px; height: 40%; background: #3d4a53; border-right: 1px solid #fff; box-sizing: content-box }
.bar .tick.load { background: #9aa5ad } .bar .tick.cleanup { background: #b8388c }
.bar .tick.failed { background: #d1202f; height: 100% }
.reason { padding-left: 5px; white-space: nowrap; line-height: 18px; font-size: 12px; color: #5c666d } .reason.bad { color: #c01826; font-weight: 600 }
.bar .succession { top: -8px; height: calc(50% + 8px); border: dashed #c01826; border-width: 0 0 2px 2px }
.overlay { position: absolute; inset: 0 var(--margin) 0 var(--label); pointer-events: none }
.overlay > * { position: absolute; top: 0; bottom: 0 } .cursor { border-left: 1px solid #1d2327 } .band { background: #3b6fd433 }

.chips { display: flex; margin-top: 2px } .gap { flex: 0 100000 0 } .gap.middle { flex: 1 0 12px }
.group { display: flex; min-width: 0; font-size: 11px } .more { padding-left: 3px }
.chip { min-width: 0; max-width: 220px; overflow: hidden; text-overflow: ellipsis; white-space: nowrap; border: 0; border-radius: 0; background: #e6e9ec;
  padding: 0 9px 0 8px; margin-right: -2px; clip-path: polygon(0 0, calc(100% - 5px) 0, 100% 50%, calc(100% - 5px) 100%, 0 100%, 5px 50%) }
.chip b { font-weight: 600 } .chip:is(.exitProcess, .exitMaster) { background: #e3d7f7 } .chip.cleanup { background: #f9dcee } .chip.failed { background: #ffc2c6 }

.thin .row.worker { border: 0; padding-block: 1px 0; font-size: 11px; line-height: 12px } .thin .worker .bar { height: 10px } .thin .worker svg.heap { height: 5px; margin: 0 }
.thin .worker svg.busy { height: 80% }
.thin .worker .reason { font-size: 10px; line-height: 9px } .thin .worker .chips { line-height: 15px; margin-bottom: 2px }
.thin .worker .label small { line-height: 19px }

dl { display: grid; grid-template-columns: auto 1fr; gap: 0 10px; margin: 0 } dd { margin: 0 } dt { overflow-wrap: normal }
.pool { background: #fff; border: 1px solid #d5dade; border-radius: 5px; padding: 5px 8px; margin: 6px 0 } .pool.child { border-left: 3px solid #8a949b }
.blocks { display: flex; flex-wrap: wrap; column-gap: 13px; font-size: 11px; text-align: center }
.block { width: 52px; position: relative; white-space: nowrap } .block + .block::before { content: "→"; position: absolute; left: -12px; top: 19px }
.pointer { height: 15px; font-weight: 700; color: #b45309 } .count { color: #5c666d } .block.skipped { padding-top: 19px; color: #5c666d }
.box { position: relative; height: 24px; line-height: 22px; border: 1px solid #3d4a53 } .box span { position: relative }
.fill { position: absolute; height: 100%; background: #8fbbee } .passed .fill { background: #d0d5d9 } .current .box { outline: 2px solid #e08a1e }
.list { display: flex; flex-wrap: wrap; gap: 3px 5px; margin-top: 4px; font-size: 12px } .list > :first-child { width: 56px; color: #5c666d }
.item::before { content: "→ " } .item { padding: 0 4px; background: #cfe2f8 } .cleanups .item { background: #f9dcee }
ol { list-style: none; margin: 0; padding: 0 } li { display: flex; flex-wrap: wrap; gap: 0 6px; padding: 1px 0 } li .chip { max-width: 290px }
li .time { margin-left: auto; font-variant-numeric: tabular-nums } li .error { width: 100% } li.future { opacity: .6 } li.present { outline: 2px solid #e08a1e }
`;
