namespace KeOS.Cosmos.Tasks;

/// <summary>What a session needs of its terminal. It is never called with <see cref="Process.Lock"/> held.</summary>
internal interface IControllingTerminal
{
    ProcessGroup? Foreground { get; }

    int DeviceNumber { get; }

    /// <summary>
    /// Becomes the terminal of a session that the kernel has started, whichever session had it before.
    /// </summary>
    void Attach(Session session, ProcessGroup foreground);

    /// <summary>The session's leader has ended. Does nothing if another session has the terminal by now.</summary>
    void Detach(Session session);
}
