namespace KeOS.Cosmos.Devices;

/// <summary>
/// All the machine's keyboards, as one. Its events and those of <see cref="Mouse"/> are raised in the order in which
/// they happened, on the thread <c>input</c>. A handler may sleep, but later events wait for it.
/// </summary>
public static class Keyboard
{
    private static readonly KeyboardState s_state = new();
    private static int s_captures;

    /// <summary>A key has gone down, or repeats.</summary>
    public static event Action<KeyEvent>? Pressed;

    /// <summary>A key has come up, or its keyboard has been unplugged.</summary>
    public static event Action<KeyEvent>? Released;

    /// <summary>Which characters the keys type. The boot option <c>keymap</c> chooses the first.</summary>
    public static KeyboardLayout Layout
    {
        get => s_state.Layout;
        set => s_state.Layout = value ?? throw new ArgumentNullException(nameof(value));
    }

    /// <summary>The modifiers that are held now.</summary>
    public static KeyModifiers Modifiers => s_state.Modifiers;

    /// <summary>The lock keys that are on.</summary>
    public static KeyLocks Locks => s_state.Locks;

    /// <summary>Whether a key is held now.</summary>
    public static bool IsDown(Key key) => s_state.IsDown(key);

    /// <summary>
    /// Takes the keyboard from the console until the result is disposed of. Keys, Ctrl-C among them, then raise their
    /// events and type nothing. The serial port still reaches the console.
    /// </summary>
    public static IDisposable Capture() => new Captor();

    internal static void Press(Key key, bool isRepeat)
    {
        // The key whose handler gives the keyboard back is not meant for the console.
        bool isForConsole = Volatile.Read(ref s_captures) == 0;
        KeyEvent press = s_state.Press(key, isRepeat);
        InputThread.Raise(Pressed, press);
        if (isForConsole && Volatile.Read(ref s_captures) == 0)
            Typist.Type(press.TerminalText);
    }

    internal static void Release(Key key)
    {
        if (s_state.IsDown(key))
            InputThread.Raise(Released, s_state.Release(key));
    }

    private sealed class Captor : IDisposable
    {
        private AtomicBool _isDisposed;

        public Captor() => Interlocked.Increment(ref s_captures);

        public void Dispose()
        {
            if (!_isDisposed.Swap(true))
                Interlocked.Decrement(ref s_captures);
        }
    }
}
