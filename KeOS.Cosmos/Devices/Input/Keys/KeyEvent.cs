namespace KeOS.Cosmos.Devices;

/// <summary>A key has been pressed or released.</summary>
public sealed class KeyEvent
{
    /// <summary>Which key, by its place.</summary>
    public Key Key { get; init; }

    /// <summary>The modifiers that are held, now that this has happened.</summary>
    public KeyModifiers Modifiers { get; init; }

    /// <summary>Whether the key was down already, and repeats because it is held.</summary>
    public bool IsRepeat { get; init; }

    /// <summary>
    /// The key's character in the layout, with Shift, AltGr and the locks applied, or <c>'\0'</c> if it has none. It
    /// is for shortcuts: Ctrl-Z gives <c>'z'</c> wherever the layout has that letter.
    /// </summary>
    public char Character { get; init; }

    /// <summary>
    /// What the press adds to a text. It is empty for a dead key, for a key such as Enter, and with Ctrl, Alt or Meta.
    /// It has two characters after a dead key whose accent does not go with this one.
    /// </summary>
    public string Text { get; init; } = "";

    /// <summary>What an xterm sends for the press, such as <c>"\e[A"</c>. It is for feeding a terminal.</summary>
    public string TerminalText { get; init; } = "";
}
