namespace KeOS.Cosmos.Core;

/// <summary>Why user mode gave the CPU back.</summary>
internal enum UserExit
{
    /// <summary>A <c>syscall</c> instruction.</summary>
    SystemCall,

    /// <summary>A page fault, not yet handled: see <see cref="UserContext.FaultAddress"/>.</summary>
    PageFault,

    /// <summary>Any other CPU exception: see <see cref="UserContext.TrapNumber"/>.</summary>
    Exception,

    /// <summary>An interrupt, already served, or a pending <see cref="ThreadBase.Interruption"/>.</summary>
    Interrupt,
}
