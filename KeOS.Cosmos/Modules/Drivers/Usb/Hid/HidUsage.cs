using KeOS.Cosmos.Devices;

namespace KeOS.Cosmos.Drivers;

/// <summary>What the numbers in a report stand for, from the HID Usage Tables.</summary>
internal static class HidUsage
{
    // Kinds of device.
    public const int Pointer = 0x1_0001, Mouse = 0x1_0002, Keyboard = 0x1_0006, Keypad = 0x1_0007, Consumer = 0xC_0001;

    public const int X = 0x1_0030, Y = 0x1_0031, Wheel = 0x1_0038, HorizontalWheel = 0xC_0238;
    public const int FirstButton = 0x9_0001, LastButton = 0x9_0005;
    public const int NumLockLed = 0x8_0001, ScrollLockLed = 0x8_0003;

    /// <summary>What a keyboard sends when more keys are held than it can tell apart.</summary>
    public const int TooManyKeys = 0x7_0001;

    private const int KeyA = 0x7_0004, KeyMenu = 0x7_0065, LeftControl = 0x7_00E0, RightMeta = 0x7_00E7;

    private static readonly Key[] s_keys =
    [
        Key.A, Key.B, Key.C, Key.D, Key.E, Key.F, Key.G, Key.H, Key.I, Key.J, Key.K, Key.L, Key.M,
        Key.N, Key.O, Key.P, Key.Q, Key.R, Key.S, Key.T, Key.U, Key.V, Key.W, Key.X, Key.Y, Key.Z,
        Key.D1, Key.D2, Key.D3, Key.D4, Key.D5, Key.D6, Key.D7, Key.D8, Key.D9, Key.D0,
        Key.Enter, Key.Escape, Key.Backspace, Key.Tab, Key.Space, Key.Minus, Key.Equal,

        // Europe's key beside Enter has a usage of its own, and takes the place of the backslash.
        Key.LeftBracket, Key.RightBracket, Key.Backslash, Key.Backslash,
        Key.Semicolon, Key.Apostrophe, Key.Grave, Key.Comma, Key.Period, Key.Slash, Key.CapsLock,
        Key.F1, Key.F2, Key.F3, Key.F4, Key.F5, Key.F6, Key.F7, Key.F8, Key.F9, Key.F10, Key.F11, Key.F12,
        Key.PrintScreen, Key.ScrollLock, Key.Pause, Key.Insert, Key.Home, Key.PageUp, Key.Delete, Key.End, Key.PageDown,
        Key.Right, Key.Left, Key.Down, Key.Up,
        Key.NumLock, Key.KeypadDivide, Key.KeypadMultiply, Key.KeypadMinus, Key.KeypadPlus, Key.KeypadEnter,
        Key.Keypad1, Key.Keypad2, Key.Keypad3, Key.Keypad4, Key.Keypad5, Key.Keypad6, Key.Keypad7, Key.Keypad8,
        Key.Keypad9, Key.Keypad0, Key.KeypadDecimal, Key.Iso, Key.Menu,
    ];

    private static readonly Key[] s_modifiers =
    [
        Key.LeftControl, Key.LeftShift, Key.LeftAlt, Key.LeftMeta,
        Key.RightControl, Key.RightShift, Key.RightAlt, Key.RightMeta,
    ];

    public static Key KeyOf(int usage) => usage switch
    {
        >= KeyA and <= KeyMenu => s_keys[usage - KeyA],
        >= LeftControl and <= RightMeta => s_modifiers[usage - LeftControl],
        0x7_007F or 0xC_00E2 => Key.Mute,
        0x7_0080 or 0xC_00E9 => Key.VolumeUp,
        0x7_0081 or 0xC_00EA => Key.VolumeDown,
        _ => Key.None,
    };
}
