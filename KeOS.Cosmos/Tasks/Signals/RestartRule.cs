namespace KeOS.Cosmos.Tasks;

/// <summary>Whether a system call that a signal interrupted starts again, instead of failing with EINTR.</summary>
internal enum RestartRule
{
    /// <summary>Unless a handler without <c>SA_RESTART</c> runs. The rule of most calls.</summary>
    IfHandlerAgrees,

    /// <summary>Only if no handler runs, as after a stop.</summary>
    IfUnhandled,

    Always,

    Never,
}
