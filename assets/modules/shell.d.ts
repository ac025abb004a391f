// The types of what the classic scripts and Dash provide, as far as the modules use it.

/** New values by key. `null` removes a setting from the link. */
type Changes = Record<string, string | null>;
type Fix = { label: string; settings?: Changes };
type Problem = { key: string | null; message: string; fixes?: Fix[]; transient?: boolean };
type Message = { text: string; level: string; fixes?: Fix[]; isPartial?: boolean };
/** A message, after the key of the control that it goes beside. */
type KeyedMessage = [string | null, Message];
/** The server's answer: what was asked for, or a problem. */
type Answer<Content = object> = Partial<Content> & { problem?: Problem; ranges?: object };

interface Window {
  dash_clientside: {
    no_update: object;
    set_props(id: string, properties: object): void;
    scenario: object;
    policy: object;
  };
  fxmm: {
    ask<Content>(route: string, body: object, signal?: AbortSignal): Promise<Answer<Content>>;
    at(path: string): string;
    gate(work: () => Promise<void>, whenIdle: () => void): () => Promise<void>;
    isDark(): boolean;
    leave(): void;
    painted(): Promise<void>;
    pause(milliseconds: number): Promise<void>;
    setText(element: Node | null, text: string): void;
    // biome-ignore lint/suspicious/noExplicitAny: it is whatever JSON was stored
    stored(storage: "local" | "session", key: string, value?: object): any;
    watcher: string;
    element<Tag extends keyof HTMLElementTagNameMap>(
      tag: Tag,
      properties: Partial<HTMLElementTagNameMap[Tag]>,
      ...children: (Node | string)[]
    ): HTMLElementTagNameMap[Tag];
    askToSave: object;
    deskPanels: object;
    editTrainee: object;
    glossary: object;
    ownMarkets: object;
    signedIn: object;
    pastes: object;
    scenario: { dashboardAt(changes: Record<string, string>): string };

    actions: Record<string, (button: HTMLElement) => unknown>;
    address: { read(): string; fits(link: string): boolean; of(link: string): string; onward(): string };
    boards: {
      showHints(answer: object, settings: URLSearchParams): void;
      showPanel(card: HTMLElement, panel: object): Promise<void>;
      showRun(state: string, text: string, progress?: number): void;
      showTiles(tiles: object[], place?: Element): void;
    };
    charts: { draw(name: string, chart: object): Promise<void> };
    controls: {
      connect(
        handlers: { change(control: HTMLElement, value: string): void; release(): void; mounted(): void },
        containers: HTMLElement[],
      ): void;
      describe(key: string, value: string | null): string;
      isDragging(): boolean;
      nameOf(key: string | null): string | undefined;
      note(message: Message, applyFix: (fix: Fix) => void): HTMLElement;
      showMessages(messages: KeyedMessage[], applyFix: (fix: Fix) => void): void;
      showRanges(ranges: object): void;
      sync(value: (control: HTMLElement) => string | undefined, controls?: HTMLElement[]): void;
    };
    files: {
      choose(limit: number, opened: (link: string) => void, failed: (message: string) => void): void;
      copyAddress(button: HTMLElement): Promise<void>;
      offer(file: { name: string; text: string }): void;
      save(route: string, link: string, failed: (message: string) => void, more?: object): Promise<void>;
    };
    handover: { leave(notices: string[], before?: string): void; take(): { notices: string[]; before?: string } };
    sheets: { draw(card: Element, sheet: object): void; ticked(card: Element | null): Record<string, boolean> };
    training: {
      addressOf(path: string, secrets?: Record<string, string>): string;
      // biome-ignore lint/suspicious/noExplicitAny: each route has its own answer
      ask(route: string, body: object, options?: { retry: boolean }): Promise<any>;
      explained(text: string): HTMLElement;
      fill(id: string, ...children: unknown[]): void;
      h(name: string, ...children: unknown[]): HTMLElement;
      number(value: number, decimals?: number): string;
      once(work: () => Promise<unknown>): (event: Event) => Promise<void>;
      say(text?: string, level?: string): void;
      secret(key: string): string;
      signed(value: number, decimals?: number): string;
      time(seconds: number): string;
      token(): string;
    };
    uploads: { show(onChange: () => void): Promise<void> };
  };
}
