namespace KeOS.Cosmos.Core;

/// <summary>Reasons to cut a thread's sleep short.</summary>
[Flags]
internal enum Interruption
{
    None = 0,

    /// <summary>The thread has something to do before it goes on in user mode, such as taking a signal.</summary>
    Signal = 1,

    /// <summary>The thread must end.</summary>
    Kill = 2,

    Any = Signal | Kill,

    /// <summary>
    /// The thread must stop on its way to user mode. It is not part of Any: no sleep is cut short for it.
    /// </summary>
    Work = 4,
}
