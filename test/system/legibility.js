// What keeps a page from being read, as lists that should be empty.

import axe from 'axe-core';

/** Runs in the page. It looks at each line of each text that is drawn. */
function inspectTexts() {
  /** In pixels. The boxes of lines are a little larger than their letters. */
  const SLACK = 1.5;
  const MIN_FONT_SIZE = 11;
  const MIN_CONTRAST = 4.5;
  const ancestorsOf = (node) => (node === null ? [] : [node, ...ancestorsOf(node.parentElement)]);
  const luminanceOf = (colour) =>
    [0.2126, 0.7152, 0.0722].reduce((sum, weight, i) => {
      const share = colour.match(/[\d.]+/g)[i] / 255;
      return sum + weight * (share <= 0.04045 ? share / 12.92 : ((share + 0.055) / 1.055) ** 2.4);
    }, 0);
  const backgroundOf = (node) =>
    ancestorsOf(node)
      .map((each) => getComputedStyle(each).backgroundColor)
      .find((colour) => colour.startsWith('rgb(')) ?? 'rgb(255, 255, 255)';

  const lines = [];
  const walker = document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT);
  for (let node = walker.nextNode(); node !== null; node = walker.nextNode()) {
    if (node.data.trim() === '' || !node.parentElement.checkVisibility()) continue;
    const range = document.createRange();
    range.selectNodeContents(node);
    for (const box of range.getClientRects())
      if (box.width > 0) lines.push({ node, parent: node.parentElement, box });
  }

  const overlap = (a, b) =>
    Math.min(a.right, b.right) - Math.max(a.left, b.left) > SLACK &&
    Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top) > SLACK;
  // The rest of the page scrolls away beneath these.
  const layerOf = ({ parent }) => parent.closest('aside, .axis');
  const isCut = ({ parent, box }) =>
    box.left < -SLACK ||
    box.right > document.documentElement.clientWidth + SLACK ||
    ancestorsOf(parent).some((each) => {
      const { overflowX, overflowY } = getComputedStyle(each);
      const { left, right, top, bottom } = each.getBoundingClientRect();
      return (
        (overflowX !== 'visible' && (box.left < left - SLACK || box.right > right + SLACK)) ||
        (/hidden|clip/.test(overflowY) && (box.top < top - SLACK || box.bottom > bottom + SLACK))
      );
    });
  const isSmall = ({ parent }) =>
    Number.parseFloat(getComputedStyle(parent).fontSize) * (parent.getScreenCTM?.().a ?? 1) < MIN_FONT_SIZE;
  // axe gives no verdict on text in a picture, or with something drawn across it.
  const isFaint = ({ parent }) => {
    const { color, fill } = getComputedStyle(parent);
    const ink = parent instanceof SVGElement && fill.startsWith('rgb') ? fill : color;
    const [low, high] = [ink, backgroundOf(parent)].map(luminanceOf).sort((a, b) => a - b);
    return (high + 0.05) / (low + 0.05) < MIN_CONTRAST;
  };
  const textsOf = (isWrong) => [...new Set(lines.filter(isWrong).map(({ node }) => node.data))];
  return {
    lineCount: lines.length,
    theme: luminanceOf(backgroundOf(document.body)) > 0.5 ? 'light' : 'dark',
    overlapping: textsOf((a) =>
      lines.some((b) => a.node !== b.node && overlap(a.box, b.box) && layerOf(a) === layerOf(b)),
    ),
    cutOff: textsOf(isCut),
    small: textsOf(isSmall),
    faint: textsOf(isFaint),
    scrollsSideways: document.documentElement.scrollWidth > document.documentElement.clientWidth,
  };
}

export async function inspect(page) {
  await page.evaluate(axe.source);
  const { violations } = await page.evaluate(() => window.axe.run({ resultTypes: ['violations'] }));
  return {
    ...(await page.evaluate(inspectTexts)),
    violations: violations
      .filter(({ impact }) => impact === 'serious' || impact === 'critical')
      .map(({ id, nodes }) => `${id}: ${nodes[0].html}`),
  };
}

export const LEGIBLE = {
  overlapping: [],
  cutOff: [],
  small: [],
  faint: [],
  scrollsSideways: false,
  violations: [],
};
