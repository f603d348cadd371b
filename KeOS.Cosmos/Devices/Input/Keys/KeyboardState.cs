namespace KeOS.Cosmos.Devices;

/// <summary>Turns presses and releases into characters. It remembers what is held, the locks, and a dead key.</summary>
internal sealed class KeyboardState
{
    private const KeyModifiers Shortcut = KeyModifiers.Control | KeyModifiers.Alt | KeyModifiers.Meta;

    private readonly bool[] _isDown = new bool[InputCodes.KeyLimit];
    private char _accent;

    public KeyboardLayout Layout { get; set; } = KeyboardLayout.All[0];

    public KeyLocks Locks { get; private set; } = KeyLocks.NumLock;

    public KeyModifiers Modifiers => ModifiersIn(Layout);

    public bool IsDown(Key key) => (uint)key < _isDown.Length && _isDown[(int)key];

    /// <summary>Whether the key is a modifier or a lock. Those neither repeat nor end a dead key's wait.</summary>
    public static bool OnlyModifies(Key key) => LockOf(key) != KeyLocks.None || key is Key.LeftShift or Key.RightShift
        or Key.LeftControl or Key.RightControl or Key.LeftAlt or Key.RightAlt or Key.LeftMeta or Key.RightMeta;

    public KeyEvent Press(Key key, bool isRepeat)
    {
        _isDown[(int)key] = true;
        Locks ^= isRepeat ? KeyLocks.None : LockOf(key);

        // Another thread may change the layout at any time.
        KeyboardLayout layout = Layout;
        KeyModifiers modifiers = ModifiersIn(layout);
        char character = layout.CharacterOf(key, modifiers, Locks);
        bool takesBackAccent = _accent != '\0' && key is Key.Backspace or Key.Escape;
        string text = OnlyModifies(key) ? "" : Compose(character, isShortcut: (modifiers & Shortcut) != 0);
        return new KeyEvent
        {
            Key = key,
            Modifiers = modifiers,
            IsRepeat = isRepeat,
            Character = DeadKeys.Alone(character),
            Text = (modifiers & Shortcut) == 0 ? text : "",
            TerminalText = takesBackAccent ? ""
                : character == '\0' ? XtermKeys.ForFunction(key, modifiers)
                : XtermKeys.ForText(text, modifiers),
        };
    }

    public KeyEvent Release(Key key)
    {
        _isDown[(int)key] = false;
        KeyboardLayout layout = Layout;
        KeyModifiers modifiers = ModifiersIn(layout);
        return new KeyEvent
        {
            Key = key,
            Modifiers = modifiers,
            Character = DeadKeys.Alone(layout.CharacterOf(key, modifiers, Locks)),
        };
    }

    private static KeyLocks LockOf(Key key) => key switch
    {
        Key.NumLock => KeyLocks.NumLock,
        Key.CapsLock => KeyLocks.CapsLock,
        Key.ScrollLock => KeyLocks.ScrollLock,
        _ => KeyLocks.None,
    };

    private KeyModifiers ModifiersIn(KeyboardLayout layout) =>
        (IsDown(Key.LeftShift) || IsDown(Key.RightShift) ? KeyModifiers.Shift : 0)
        | (IsDown(Key.LeftControl) || IsDown(Key.RightControl) ? KeyModifiers.Control : 0)
        | (IsDown(Key.LeftMeta) || IsDown(Key.RightMeta) ? KeyModifiers.Meta : 0)
        | (IsDown(Key.LeftAlt) ? KeyModifiers.Alt : 0)
        | (!IsDown(Key.RightAlt) ? 0 : layout.HasAltGr ? KeyModifiers.AltGr : KeyModifiers.Alt);

    private string Compose(char character, bool isShortcut)
    {
        (char waiting, _accent) = (_accent, '\0');
        if (character == '\0')
            return "";
        if (isShortcut)
            return DeadKeys.Alone(character).ToString();
        if (waiting != '\0')
            return DeadKeys.Combine(waiting, character);
        if (!DeadKeys.IsAccent(character))
            return character.ToString();
        _accent = character;
        return "";
    }
}
