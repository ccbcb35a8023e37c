//! XML input and the serializers of xslc.
