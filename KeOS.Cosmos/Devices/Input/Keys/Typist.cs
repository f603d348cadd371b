namespace KeOS.Cosmos.Devices;

/// <summary>
/// Types the keyboard's text at the console. A terminal that nobody reads makes its typist wait, and that must not stop
/// the mouse, so this has a thread of its own.
/// </summary>
internal static class Typist
{
    private const int MostKeysAhead = 16 * 1024;

    private static readonly Channel<string> s_keys = new(MostKeysAhead);

    public static void Start() => ThreadBase.StartBackground("typist", Serve).Expect();

    public static void Type(string text)
    {
        if (text != "")
            s_keys.TrySend(text);
    }

    private static void Serve()
    {
        while (s_keys.Receive().TryGet(out string? text))
            SystemConsole.Type(ByteText.Encode(text));
    }
}
