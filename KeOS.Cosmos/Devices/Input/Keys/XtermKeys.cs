namespace KeOS.Cosmos.Devices;

/// <summary>What an xterm sends for a key. See "PC-Style Function Keys" in its list of control sequences.</summary>
internal static class XtermKeys
{
    private const int ControlMask = 0x1F;

    /// <summary>For a key that has typed some characters.</summary>
    public static string ForText(string text, KeyModifiers modifiers)
    {
        if ((modifiers & KeyModifiers.Control) != 0 && text is [' ' or (>= '@' and <= '~')])
            text = ((char)(text[0] & ControlMask)).ToString();
        return (modifiers & KeyModifiers.Alt) != 0 && text != "" ? "\e" + text : text;
    }

    /// <summary>For a key that has no character, which includes the keypad's without Num Lock.</summary>
    public static string ForFunction(Key key, KeyModifiers modifiers)
    {
        // xterm numbers the modifiers from 1, with the bits that KeyModifiers has.
        int held = (int)(modifiers & (KeyModifiers.Shift | KeyModifiers.Alt | KeyModifiers.Control));
        string Lettered(string start, string letter) => held == 0 ? start + letter : $"\e[1;{held + 1}{letter}";
        string Numbered(int number) => held == 0 ? $"\e[{number}~" : $"\e[{number};{held + 1}~";

        return key switch
        {
            Key.Escape => ForText("\e", modifiers),
            Key.Backspace => ForText("\x7f", modifiers),
            Key.Enter or Key.KeypadEnter => ForText("\r", modifiers),
            Key.Tab => (modifiers & KeyModifiers.Shift) != 0 ? "\e[Z" : ForText("\t", modifiers),
            Key.Up or Key.Keypad8 => Lettered("\e[", "A"),
            Key.Down or Key.Keypad2 => Lettered("\e[", "B"),
            Key.Right or Key.Keypad6 => Lettered("\e[", "C"),
            Key.Left or Key.Keypad4 => Lettered("\e[", "D"),
            Key.End or Key.Keypad1 => Lettered("\e[", "F"),
            Key.Home or Key.Keypad7 => Lettered("\e[", "H"),
            Key.Insert or Key.Keypad0 => Numbered(2),
            Key.Delete or Key.KeypadDecimal => Numbered(3),
            Key.PageUp or Key.Keypad9 => Numbered(5),
            Key.PageDown or Key.Keypad3 => Numbered(6),
            >= Key.F1 and <= Key.F4 => Lettered("\eO", "PQRS".Substring(key - Key.F1, 1)),
            Key.F5 => Numbered(15),
            >= Key.F6 and <= Key.F10 => Numbered(17 + (key - Key.F6)),
            Key.F11 or Key.F12 => Numbered(23 + (key - Key.F11)),
            _ => "",
        };
    }
}
