export type Content = Node | string | false | undefined;

/** `spec` is a tag with its classes, as in "div.block.current". A string is always added as text, never as markup. */
export function element(spec: string, ...content: Content[]): HTMLElement {
  const [tag, ...classes] = spec.split('.');
  const node = document.createElement(tag);
  node.className = classes.join(' ');
  for (const each of content) if (each) node.append(each);
  return node;
}

export function styled(node: HTMLElement, style: Partial<CSSStyleDeclaration>, title = ''): HTMLElement {
  Object.assign(node.style, style);
  if (title !== '') node.title = title;
  return node;
}

/** With no action it is disabled, but can keep the focus. */
export function button(spec: string, action: (() => void) | undefined, ...content: Content[]): HTMLElement {
  const node = element(`button${spec}`, ...content);
  if (action === undefined) node.setAttribute('aria-disabled', 'true');
  else node.addEventListener('click', action);
  return node;
}

/** The `data-key` of a node and of those around it, which say what it stands for. */
function pathOf(node: HTMLElement | null): string {
  return node === null ? '' : `${pathOf(node.parentElement)}/${node.dataset.key ?? ''}`;
}

/** Replaces what is in the container. The focus goes to the button that stands for the same, or else to the container. */
export function redraw(container: HTMLElement, content: HTMLElement): void {
  const focused = document.activeElement as HTMLElement | null;
  const path = container.contains(focused) ? pathOf(focused) : undefined;
  container.replaceChildren(content);
  if (path === undefined) return;
  const same = [...container.querySelectorAll('button')].find((node) => pathOf(node) === path);
  (same ?? container).focus({ preventScroll: true });
}

export const SMALL_FONT = '11px system-ui, sans-serif';
const canvas = document.createElement('canvas').getContext('2d') as CanvasRenderingContext2D;

/** In pixels, in the small font. */
export function widthOf(text: string, weight: 'normal' | 'bold' = 'normal'): number {
  canvas.font = `${weight} ${SMALL_FONT}`;
  return canvas.measureText(text).width;
}

export const percent = (share: number): string => `${(Math.min(Math.max(share, 0), 1) * 100).toFixed(3)}%`;

/** The area under steps of [from, to, height], all from 0 to 1. */
export function area(name: string, steps: [from: number, to: number, height: number][]): SVGElement {
  const namespace = 'http://www.w3.org/2000/svg';
  const svg = document.createElementNS(namespace, 'svg');
  svg.setAttribute('class', name);
  svg.setAttribute('viewBox', '0 0 1 1');
  svg.setAttribute('preserveAspectRatio', 'none');
  const shown = steps.filter(([from, to, height]) => to > 0 && from < 1 && height > 0);
  const path = shown.map(
    ([from, to, height]) => `M${Math.max(from, 0)},1V${1 - height}H${Math.min(to, 1)}V1z`,
  );
  svg.appendChild(document.createElementNS(namespace, 'path')).setAttribute('d', path.join(''));
  return svg;
}
