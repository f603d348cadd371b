namespace KeOS.Cosmos.Drivers;

/// <summary>The keys that do not simply type a character, by their codes in scancode set 1.</summary>
internal enum Key
{
    LeftControl = 0x1D,
    LeftShift = 0x2A,
    RightShift = 0x36,
    LeftAlt = 0x38,
    CapsLock = 0x3A,
    F1 = 0x3B,
    F10 = 0x44,
    NumLock = 0x45,
    Keypad7 = 0x47,
    KeypadMinus = 0x4A,
    KeypadPlus = 0x4E,
    KeypadPoint = 0x53,
    F11 = 0x57,
    F12 = 0x58,

    /// <summary>Added to the code of a key that is sent after the prefix E0.</summary>
    Extended = 0x100,

    KeypadEnter = Extended | 0x1C,
    RightControl = Extended | LeftControl,
    KeypadSlash = Extended | 0x35,
    RightAlt = Extended | LeftAlt,
    Home = Extended | Keypad7,
    Delete = Extended | KeypadPoint,
}
