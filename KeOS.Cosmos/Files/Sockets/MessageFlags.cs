namespace KeOS.Cosmos.Files;

/// <summary>How to send or receive, and what happened. The values are Linux's <c>MSG_</c> constants.</summary>
[Flags]
public enum MessageFlags
{
    /// <summary>The usual way.</summary>
    None = 0,

    /// <summary>Urgent data, which no socket here carries.</summary>
    OutOfBand = 0x1,

    /// <summary>Leave the data to be received again.</summary>
    Peek = 0x2,

    /// <summary>There was no room for all of the control messages.</summary>
    ControlTruncated = 0x8,

    /// <summary>As a request: give a message's whole length. As an outcome: its end was lost.</summary>
    Truncated = 0x20,

    /// <summary>Fail with WouldBlock in place of sleeping.</summary>
    DontWait = 0x40,

    /// <summary>Go on until the buffer is full.</summary>
    WaitAll = 0x100,

    /// <summary>Receive from the queue of errors, which is always empty here.</summary>
    ErrorQueue = 0x2000,

    /// <summary>Raise no SIGPIPE.</summary>
    NoSignal = 0x4000,

    /// <summary>More follows at once, so a part of a packet may be held back.</summary>
    More = 0x8000,

    /// <summary>For <c>recvmmsg</c>: wait only for the first message.</summary>
    WaitForOne = 0x1_0000,

    /// <summary>Descriptors that arrive are closed on exec.</summary>
    CloseOnExec = 0x4000_0000,
}
