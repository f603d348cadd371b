namespace KeOS.Cosmos.Devices;

/// <summary>
/// A key by its place on the keyboard, whatever the layout prints on it. The names are those of a US keyboard, and the
/// numbers are Linux's key codes.
/// </summary>
public enum Key
{
    None = 0,
    Escape = 1,
    D1 = 2, D2, D3, D4, D5, D6, D7, D8, D9, D0, Minus, Equal, Backspace,
    Tab = 15, Q, W, E, R, T, Y, U, I, O, P, LeftBracket, RightBracket, Enter,
    LeftControl = 29, A, S, D, F, G, H, J, K, L, Semicolon, Apostrophe, Grave,
    LeftShift = 42, Backslash, Z, X, C, V, B, N, M, Comma, Period, Slash, RightShift,
    KeypadMultiply = 55, LeftAlt, Space, CapsLock,
    F1 = 59, F2, F3, F4, F5, F6, F7, F8, F9, F10, NumLock, ScrollLock,
    Keypad7 = 71, Keypad8, Keypad9, KeypadMinus,
    Keypad4 = 75, Keypad5, Keypad6, KeypadPlus,
    Keypad1 = 79, Keypad2, Keypad3, Keypad0, KeypadDecimal,

    /// <summary>The key that European keyboards have between the left Shift and Z.</summary>
    Iso = 86,
    F11 = 87, F12,
    KeypadEnter = 96, RightControl, KeypadDivide, PrintScreen, RightAlt,
    Home = 102, Up, PageUp, Left, Right, End, Down, PageDown, Insert, Delete,
    Mute = 113, VolumeDown, VolumeUp,
    Pause = 119,
    LeftMeta = 125, RightMeta, Menu,
}
