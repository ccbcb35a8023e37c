//! The local file system as a host for xslc, under an access policy.
